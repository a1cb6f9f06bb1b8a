// Every node that a pointer reaches has a key within the limit, however long the list.
// flags: --engine houdini:arrays
#include <ipsmp.h>
#include <stdlib.h>

struct node { int key; struct node *next; };

int main(void) {
  struct node *list = 0;
  int limit = __VERIFIER_nondet_int();
  while (__VERIFIER_nondet_int()) {
    struct node *node = malloc(sizeof *node);
    node->key = __VERIFIER_nondet_int();
    node->next = list;
    list = node;
    if (node->key > limit)
      limit = node->key;
  }
  for (; list; list = list->next)
    assert(list->key <= limit);
}
