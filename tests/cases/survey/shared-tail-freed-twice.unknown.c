// The survey must not prove it: both lists end in the same nodes, which are freed twice.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static void *must(void *p) { if (!p) exit(0); return p; }
struct node { struct node *next; int value; };
static struct node *cons(struct node *next) { struct node *p = must(malloc(sizeof *p)); p->next = next; p->value = 0; return p; }
static void drop(struct node *p) { while (p) { struct node *next = p->next; free(p); p = next; } }
int main(void) {
  struct node *tail = 0;
  while (nondet_int()) tail = cons(tail);
  struct node *one = cons(tail), *other = cons(tail);
  drop(one);
  drop(other);
}
