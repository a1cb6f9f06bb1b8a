// The flat form loses sight of the callers' pointers in a recursion. The second opinion must allow for that.
// flags: --check leak --allocation may-fail --engine explore
#include <stdlib.h>
int nondet_int(void);
struct node { struct node *next, *child; };
static struct node *make(void) { return calloc(1, sizeof(struct node)); }
static void drop(struct node *n) {
  while (n) {
    struct node *next = n->next;
    if (n->child) drop(n->child);
    free(n);
    n = next;
  }
}
int main(void) {
  struct node *root = make();
  if (!root) return 0;
  for (int left = nondet_int() & 1; left > 0; left--) root->child = make();
  if (nondet_int()) {
    struct node *taken = root->child;
    root->child = NULL;
    drop(taken);
  }
  drop(root);
}
