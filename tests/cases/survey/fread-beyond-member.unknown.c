// The survey must not prove it: `fread` writes past the first member.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
int main(void) {
  struct { char first[4], second[4]; } both;
  fread(both.first, 1, in(0, 5), stdin);
}
