// Each activation has its own local, which deeper ones reach through a pointer.
// flags: --engine spacer
#include <ipsmp.h>

int depth;

static void add_up(int *total, int count) {
  int own = count;
  depth++;
  if (count > 0)
    add_up(&own, count - 1);
  *total += own;
}

int main(void) {
  int total = 0;
  add_up(&total, 1);
  assert(total != 1 || depth != 2);
}
