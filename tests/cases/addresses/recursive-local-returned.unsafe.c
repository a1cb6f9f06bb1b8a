// Both activations are alive when their addresses are taken, so the two integers differ.
// never the opposite with: --engine houdini:integers
#include <assert.h>
#include <stdint.h>
static uintptr_t deepest(int depth) {
  char marker;
  uintptr_t here = (uintptr_t)&marker;
  if (depth == 0) return here;
  uintptr_t below = deepest(depth - 1);
  assert(below == here);
  return below;
}
int main(void) { deepest(1); return 0; }
