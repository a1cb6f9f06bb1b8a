// glibc hands out the freed block again, so the assertion fails natively.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
int main(void) {
  void *old = malloc(8);
  uintptr_t before = (uintptr_t)old;
  free(old);
  assert((uintptr_t)malloc(8) != before);
}
