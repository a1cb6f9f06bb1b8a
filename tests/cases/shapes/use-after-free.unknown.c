// flags: --engine shapes
// mentions: it cannot rule out an access to an object whose life has ended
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
  for (; list; list = list->next) free(list);
}
