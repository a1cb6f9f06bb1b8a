// Unsafe: nothing has called `setjmp`.
// mentions: no `setjmp` has filled
// no harness: a native run need not notice
#include <setjmp.h>

static jmp_buf target;

int main(void) { longjmp(target, 1); }
