// A list of four nodes has one with another value.
// not proved by: shapes houdini:arrays
// refuted by: explore:paths fuzz
#include <ipsmp.h>
#include <stdlib.h>

struct node { struct node *next; int value; };

int main(void) {
  struct node *list = NULL;
  while (__VERIFIER_nondet_bool()) {
    struct node *node = malloc(sizeof *node);
    *node = (struct node){list, list && list->next && list->next->next ? 2 : 1};
    list = node;
  }
  for (; list; list = list->next) assert(list->value == 1);
}
