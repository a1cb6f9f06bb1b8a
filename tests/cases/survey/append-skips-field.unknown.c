// The survey must not prove it: one kind of `append` leaves a field unwritten.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
struct pair { long key, value; };
struct table { int count; struct pair all[40]; };
static void append(struct table *t, int has_value) {
  t->all[t->count].key = 1;
  if (has_value) t->all[t->count].value = 1;
  t->count++;
}
int main(void) {
  struct table t;
  t.count = 0;
  while (t.count < 40 && nondet_int()) append(&t, t.count != 37);
  for (int i = 0; i < t.count; i++) if (!t.all[i].value) return 1;
}
