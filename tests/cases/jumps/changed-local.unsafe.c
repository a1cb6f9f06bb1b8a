// Unsafe: the local is indeterminate after the jump, unless it is `volatile`.
// no harness: only an optimiser loses the value
// safe with: -DQUALIFIER=volatile
#include <assert.h>
#include <setjmp.h>

#ifndef QUALIFIER
#define QUALIFIER
#endif

int main(void) {
  jmp_buf target;
  QUALIFIER int stage = 0;
  if (!setjmp(target)) {
    stage = 1;
    longjmp(target, 1);
  }
  assert(stage == 1);
}
