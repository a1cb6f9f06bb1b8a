// The survey must not prove it: only the neighbouring bit-field is written.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
struct flags { unsigned low : 3, high : 5; };
static void set(struct flags *f) { f->low = 1; }
int main(void) {
  struct flags *all = must(malloc(10 * sizeof *all));
  for (int i = 0; i < 10; i++) set(&all[i]);
  if (all[in(0, 9)].high) return 1;
}
