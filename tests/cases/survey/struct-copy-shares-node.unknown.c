// The survey must not prove it: the copied head shares its successor with the original.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static void *must(void *p) { if (!p) exit(0); return p; }
struct node { struct node *next; int value; };
static struct node *cons(struct node *next) { struct node *p = must(malloc(sizeof *p)); p->next = next; p->value = 0; return p; }
int main(void) {
  struct node *list = 0, copy;
  while (nondet_int()) list = cons(list);
  if (!list || !list->next) return 0;
  memcpy(&copy, list, sizeof copy);
  free(list->next);
  return copy.next->value;
}
