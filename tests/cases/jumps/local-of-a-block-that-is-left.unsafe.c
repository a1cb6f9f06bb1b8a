// Unsafe: the jump ends the life of the local.
// no harness: a native run does not notice
#include <setjmp.h>

static jmp_buf target;
static int *kept;

int main(void) {
  if (setjmp(target)) return *kept;
  {
    int local = 0;
    kept = &local;
    longjmp(target, 1);
  }
}
