// Each loop ends within the assumed length, and the copy between them has no bound.
// proved by: bmc:integers bmc:bits
#include <ipsmp.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  size_t count = __VERIFIER_nondet_size_t(), size = __VERIFIER_nondet_size_t();
  assume(count <= 5 && count <= size && size < 1000000);
  char *from = malloc(size);
  unsigned char *to = malloc(size);
  for (size_t i = 0; i < count; i++) from[i] = -1 - i;
  memcpy(to, from, size);
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; j < i; j++) assert(to[i] < to[j] && to[i] > 250);
}
