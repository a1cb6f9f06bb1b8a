// Arithmetic on a pointer's bits loses its object, so the write may go anywhere.
// flags: --engine spacer
// mentions: a use of a pointer's numeric value
#include <ipsmp.h>

int main(void) {
  int level = 0;
  *(int *)((unsigned long)&level ^ 1 ^ 1) = 1;
  assert(level == 0);
}
