// Only a list of five nodes or more fails, which must stand in the way of a proof.
// flags: --engine shapes
// mentions: cannot rule out a violation
#include <ipsmp.h>
#include <stdlib.h>

struct node {
  struct node *next;
};

int main(void) {
  struct node *list = NULL;
  while (__VERIFIER_nondet_bool()) {
    struct node *node = malloc(sizeof *node);
    node->next = list;
    list = node;
  }
  if (list && list->next && list->next->next && list->next->next->next) assert(!list->next->next->next->next);
}
