// It is no device, though the program makes pointers of numbers.
// mentions: writes through a null pointer
#include <stdint.h>

int main(void) {
  int cell = 0;
  volatile int *cells = 0;
  cells[100000] = 1;
  return *(int *)(uintptr_t)&cell;
}
