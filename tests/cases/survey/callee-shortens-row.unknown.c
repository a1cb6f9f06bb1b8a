// The survey must not prove it: the callee shortens one row, so its length no longer gives its size.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
static void shorten(char **rows, int i) { rows[i][0] = 0; }
int main(void) {
  int n = in(1, 50);
  char **rows = must(malloc(n * sizeof *rows));
  for (int i = 0; i < n; i++) rows[i] = must(strdup(nondet_int() ? "ab" : "abcd"));
  shorten(rows, in(0, n - 1));
  assert(strlen(rows[in(0, n - 1)]) >= 2);
}
