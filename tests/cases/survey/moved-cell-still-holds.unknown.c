// The survey must not prove it: after `realloc`, the array and the node both hold the block that is freed twice.
// flags: --allocation may-fail --engine abstract
#include <stdlib.h>
int any(void);
struct node { struct node *next; char *name; };
int main(void) {
  struct node *head = NULL;
  while (any()) {
    char **cells = malloc(sizeof *cells), **more;
    struct node *node = malloc(sizeof *node);
    if (!cells || !node || !(cells[0] = malloc(1)) || !(more = realloc(cells, 2 * sizeof *cells))) exit(1);
    struct node *twin = (struct node *)more;
    twin->name = more[0], twin->next = head;
    node->name = twin->name, node->next = twin, head = node;
  }
  for (; head; head = head->next) free(head->name);
}
