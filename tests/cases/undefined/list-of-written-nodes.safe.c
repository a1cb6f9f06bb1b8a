// Nothing here needs a shadow, which would hide the list's shape.
// flags: --check uninitialised --allocation may-fail --engine shapes
#include <stdlib.h>
struct Node { struct Node *next; };
int more(void);

int main(void) {
  struct Node *head = 0, *node;
  while (more() && (node = malloc(sizeof *node))) node->next = head, head = node;
  for (; head; head = node) node = head->next, free(head);
}
