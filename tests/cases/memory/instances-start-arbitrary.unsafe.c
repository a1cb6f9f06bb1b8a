// The contents that the solver chose for each instance reach the replay.
// flags: --engine bmc:integers
#include <ipsmp.h>
#include <stdlib.h>

struct node { int key; struct node *next; };

int main(void) {
  struct node *list = 0;
  int *rows[2], length = __VERIFIER_nondet_int();
  assume(2 < length && length < 9);
  for (int i = 0; i < 2; i++) {
    struct node *node = malloc(sizeof *node);
    node->next = list;
    list = node;
    rows[i] = malloc(length * sizeof(int));
  }
  assert(list->key != 11 || list->next->key != 12 || rows[0][length - 1] != 13 || rows[1][length - 1] != 14);
}
