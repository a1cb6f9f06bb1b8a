// Each of these may reach the whole struct.
#include <stddef.h>
#include <string.h>
struct Item { int key; char label[4]; int value; };

int main(void) {
  struct Item item;
  memset(&item, 0, sizeof item);
  char *label = item.label;
  struct Item *whole = (struct Item *)(label - offsetof(struct Item, label));
    whole->value = whole->key;
  memset((struct Item *)(label - offsetof(struct Item, label)), 0, sizeof item);
  return ((char *)&item)[sizeof item - 1];
}
