// The survey must not prove it: a copy of 1 to 5 bytes leaves half a pointer, which is then followed.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
int main(void){ int x=1,y=2,*a=0,*b=&y; int n=in(0,8); if(nondet_int()!=12345) return 0; memcpy(&a,&b,n); return a?*a:0; }
