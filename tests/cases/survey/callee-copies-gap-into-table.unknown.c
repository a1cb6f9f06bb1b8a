// The survey must not prove it: the callee copies an unwritten struct over a written element.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
struct pair { long key, value; };
static void put(struct pair *all, int i) { struct pair blank; blank.key = 1; all[i] = blank; }
int main(void) {
  int n = in(1, 50);
  struct pair *all = must(calloc(n, sizeof *all));
  put(all, in(0, n - 1));
  if (all[in(0, n - 1)].value) return 1;
}
