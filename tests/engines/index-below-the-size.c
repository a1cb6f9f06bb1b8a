// proved by: houdini:zones abstract:quick abstract:thorough
// flags: --check memory
#include <ipsmp.h>
#include <stdlib.h>

int main(void) {
  unsigned size = __VERIFIER_nondet_uint();
  char *bytes = malloc(size);
  if (!bytes) return 0;
  for (unsigned at = 0; at < size; at++) bytes[at] = 1;
}
