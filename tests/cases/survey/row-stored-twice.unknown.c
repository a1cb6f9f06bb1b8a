// The survey must not prove it: two slots may hold the same row, which is freed twice.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
int main(void) {
  int n = in(2, 50);
  char **rows = must(malloc(n * sizeof *rows));
  for (int i = 0; i < n; i++) rows[i] = must(malloc(4));
  rows[in(0, n - 1)] = rows[0];
  for (int i = 0; i < n; i++) free(rows[i]);
}
