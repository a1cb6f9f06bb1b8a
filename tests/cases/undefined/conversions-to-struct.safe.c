// The pointer becomes one to the struct, whether it is returned, stored, passed by value or assigned through.
#include <string.h>
struct Item { char tag[2]; short kind; int value; } *current;
struct Large { int head[2]; long rest[4]; };

static struct Item *item_of(char *tag) { return (struct Item *)tag; }
static int value_of(struct Item item) { return item.value; }
static long last_of(struct Large large) { return large.rest[3]; }

int main(void) {
  struct Item item;
  struct Large large = {0}, other = {0};
  char *tag = item.tag;
  int *head = large.head, *other_head = other.head;
  memset(item_of(tag), 0, sizeof item);
  current = (struct Item *)tag;
  memset(current, 0, sizeof item);
  *(struct Large *)head = *(struct Large *)other_head;
  return value_of(*(struct Item *)tag) + last_of(*(struct Large *)head);
}
