// The shadow of the pointer does not survive the shifts.
// flags: --check uninitialised
// omits: null pointer
#include <stdint.h>
int pick(void);

int main(void) {
  int cells[2], at = pick() & 1;
  cells[at] = 0;
  return ((int *)((uintptr_t)cells >> 2 << 2))[at];
}
