// The offset of a field, taken from null, leads from the field back to its record.
// flags: --engine spacer
#include <ipsmp.h>

struct link { struct link *next; };
struct node { int key; struct link link; };

struct node last = {7, {0}};
struct link head = {&last.link};

int main(void) {
  struct node *node = (struct node *)((char *)head.next - (unsigned long)&((struct node *)0)->link);
  assert(node->key == 7 && !node->link.next);
}
