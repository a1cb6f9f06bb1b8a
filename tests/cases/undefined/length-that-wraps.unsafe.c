// safe with: -DLEAST=2
// no harness: the sanitisers do not look at this length
#include <stddef.h>
#ifndef LEAST
#define LEAST 0
#endif
unsigned char size(void);

int main(void) {
  size_t length = size();
  if (length < LEAST || length == 1) return 0;
  char copy[length - 1];
  copy[0] = 0;
}
