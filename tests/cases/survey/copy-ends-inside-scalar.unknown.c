// The survey must not prove it: with a length of 1, `a` gets only the low byte of `b`, which makes 0x101.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
int main(void){ unsigned a=0x100,b=0x001; int n=in(0,4); if(nondet_int()!=12345) return 0; memcpy(&a,&b,n); assert(a!=0x101); }
