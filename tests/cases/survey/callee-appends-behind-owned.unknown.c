// The survey must not prove it: `append` links a node with the value 1 to the last one, and the caller then finds it.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdlib.h>
int nondet_int(void);
static void *must(void *p) { if (!p) exit(0); return p; }
struct node { struct node *next; int value; };
static struct node *cons(struct node *next) { struct node *p = must(malloc(sizeof *p)); p->next = next; p->value = 0; return p; }
static void append(struct node *list, struct node *last) { last->next = cons(0); last->next->value = 1; }
int main(void) {
  struct node *last = cons(0), *list = last;
  while (nondet_int()) list = cons(list);
  list = cons(cons(cons(list)));
  if (nondet_int() * 40503u != 77777u) return 0;
  append(list, last);
  for (struct node *p = list; p; p = p->next) assert(p->value == 0);
}
