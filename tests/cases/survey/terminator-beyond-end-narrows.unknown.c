// The survey must not prove it: `old` may be below 100.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
int main(void) {
  int old = in(1, 200), n = in(1, 100);
  if (n > old) return 0;
  char *p = malloc(old + 1);
  if (!p) return 0;
  p[old] = 0;
  char *q = realloc(p, n);
  if (!q) exit(0);
  memset(q, 'b', n);
  size_t length = strnlen(q, n);
  if (nondet_int() == 12345) assert(old >= 100);
  return length > 0;
}
