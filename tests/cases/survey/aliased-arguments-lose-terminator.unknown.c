// The survey must not prove it: both arguments may be the same buffer.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
static void both(char *one, char *other, int n) { one[n] = 0; other[n] = 'x'; }
int main(void) {
  int n = in(0, 50);
  char *one = must(malloc(n + 1)), *other = must(malloc(n + 1));
  memset(one, 'a', n);
  both(one, nondet_int() ? one : other, n);
  return strlen(one);
}
