// The survey must not prove it: the two indices may be equal.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
struct pair { long key, value; };
static void set(struct pair *all, int i, int j) { all[i].key = 1; all[j].key = 2; assert(all[i].key == 1); }
int main(void) {
  int n = in(1, 50);
  set(must(calloc(n, sizeof(struct pair))), in(0, n - 1), in(0, n - 1));
}
