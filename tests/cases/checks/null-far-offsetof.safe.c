// An address that is computed from null is no fault until it is used.
#include <assert.h>
#include <stddef.h>

struct buffer {
  char data[8192];
  int length;
};

int main(void) {
  struct buffer *none = 0, one;
  size_t offset = (size_t)&none->length;
  assert(offset == (size_t)&((struct buffer *)0)->length);
  *(int *)((char *)&one + offset) = 7;
  assert(one.length == 7);
}
