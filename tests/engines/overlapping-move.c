// The move shifts the bytes by one, so the fourth round finds another byte than it expects.
// refuted by: bmc:integers bmc:bits
#include <ipsmp.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  size_t size = __VERIFIER_nondet_size_t();
  assume(size > 8 && size < 1000);
  char *bytes = malloc(size);
  memset(bytes, 1, size);
  bytes[2] = 2;
  memmove(bytes + 1, bytes, size - 1);
  for (int i = 0; i < 4; i++) assert(bytes[i] == 1);
}
