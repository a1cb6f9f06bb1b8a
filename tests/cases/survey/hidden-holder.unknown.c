// The survey must not prove it: a holder that the callee cannot see shares the node.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdlib.h>
int nondet_int(void);
static void *must(void *p) { if (!p) exit(0); return p; }
struct node { struct node *next; int value; };
static struct node *cons(struct node *next) { struct node *p = must(malloc(sizeof *p)); p->next = next; p->value = 0; return p; }
static void attach(struct node *to, struct node *p) { to->next = p; }
int main(void) {
  struct node *list = 0, *shared = cons(0), *one = cons(shared), *other = cons(0);
  attach(other, shared);
  while (nondet_int()) list = cons(list);
  one->next->value = 1;
  assert(other->next->value == 0);
  return list != 0;
}
