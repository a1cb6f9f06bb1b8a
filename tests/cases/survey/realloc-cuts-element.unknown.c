// The survey must not prove it: the first `realloc` cuts the last element in half.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
struct pair { long key, value; };
int main(void) {
  int n = in(2, 50);
  struct pair *all = must(malloc(n * sizeof *all));
  for (int i = 0; i < n; i++) all[i].key = all[i].value = 1;
  all = must(realloc(all, n * sizeof *all - sizeof(long)));
  all = must(realloc(all, n * sizeof *all));
  if (all[in(0, n - 1)].value) return 1;
}
