// flags: --allocation may-fail
// mentions: writes through a null pointer
// safe with: -DTESTS
#include <stdlib.h>

struct buffer {
  char data[4096];
  int length;
};

int main(void) {
  struct buffer *buffer = malloc(sizeof *buffer);
#ifdef TESTS
  if (!buffer) return 1;
#endif
  buffer->length = 0;
  free(buffer);
}
