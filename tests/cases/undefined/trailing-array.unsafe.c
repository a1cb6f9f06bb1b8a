// safe with: -DLENGTH=
// safe with: -DLENGTH=1
// no harness: clang takes each last member for a flexible one
#include <stdlib.h>
#ifndef LENGTH
#define LENGTH 4
#endif
struct Text { int size; char bytes[LENGTH]; };

int main(void) {
  struct Text *text = malloc(64);
  text->bytes[4] = 0;
}
