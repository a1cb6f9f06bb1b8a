// The pointer up comes first in the node, so the first guess at which pointers lead down is wrong.
#include <ipsmp.h>
#include <stdlib.h>

struct node {
  struct node *parent, *left, *right;
};

int main(void) {
  struct node *root = calloc(1, sizeof *root), *here;
  while (__VERIFIER_nondet_bool()) {
    for (here = root; here->left && here->right;) here = __VERIFIER_nondet_bool() ? here->left : here->right;
    struct node *leaf = calloc(1, sizeof *leaf);
    leaf->parent = here;
    if (here->left) here->right = leaf;
    else here->left = leaf;
  }
  for (here = root; here->left; here = here->left) assert(here->left->parent == here);
}
