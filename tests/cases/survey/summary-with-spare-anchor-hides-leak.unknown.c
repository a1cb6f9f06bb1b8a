// The survey must not prove it: the second call of `step` loses the block before it exits.
// flags: --check uninitialised,leak --allocation may-fail --engine abstract
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
struct box { char *p; };
static void step(struct box *b, int stop) { if (stop == 12345) { b->p = 0; exit(0); } }
int main(void) {
  struct box b = {calloc(4, 1)};
  if (!b.p) return 0;
  char *kept = b.p;
  step(&b, nondet_int());
  assert(*kept == 0);
  kept = 0;
  step(&b, nondet_int());
  free(b.p);
}
