// The survey must not prove it: the callee changes each node, which the caller reads.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdlib.h>
int nondet_int(void);
static void *must(void *p) { if (!p) exit(0); return p; }
struct node { struct node *next; int value; };
static struct node *cons(struct node *next) { struct node *p = must(malloc(sizeof *p)); p->next = next; p->value = 0; return p; }
static void mark(struct node *p) { for (; p; p = p->next) p->value = 1; }
int main(void) {
  struct node *list = 0;
  while (nondet_int()) list = cons(list);
  mark(list);
  if (list && list->next && list->next->next) assert(list->next->next->value == 0);
}
