// The survey must not prove it: the last byte that is put out was never written.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
int main(void) {
  char bytes[8];
  int n = in(0, 7);
  memset(bytes, 1, n);
  fwrite(bytes, 1, n + 1, stdout);
}
