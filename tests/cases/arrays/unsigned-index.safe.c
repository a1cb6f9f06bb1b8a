// flags: --engine houdini:arrays --no-check all
#include <ipsmp.h>
#include <stdlib.h>

int main(void) {
  size_t count = __VERIFIER_nondet_uint();
  size_t *offsets = malloc(count * sizeof *offsets);
  for (size_t index = 0; index < count; index++) offsets[index] = 4 * index;
  for (size_t index = 0; index < count; index++) assert(offsets[index] >= index);
}
