// The survey must not prove it: the callee frees a node that the caller still points to.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static void *must(void *p) { if (!p) exit(0); return p; }
struct node { struct node *next; int value; };
static struct node *cons(struct node *next) { struct node *p = must(malloc(sizeof *p)); p->next = next; p->value = 0; return p; }
static void cut(struct node *p) { struct node *gone = p->next; p->next = gone->next; free(gone); }
int main(void) {
  struct node *list = 0;
  while (nondet_int()) list = cons(list);
  if (!list || !list->next) return 0;
  struct node *second = list->next;
  cut(list);
  return second->value;
}
