// Unsafe: the caller of `setjmp` has returned.
// mentions: has returned
// no harness: a native run need not notice
#include <setjmp.h>

static jmp_buf target;

static int prepare(void) {
  if (setjmp(target)) return 1;
  return 0;
}

int main(void) {
  if (!prepare()) longjmp(target, 1);
}
