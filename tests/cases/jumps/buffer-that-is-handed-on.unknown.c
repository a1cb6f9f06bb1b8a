// Unknown: the function without a body gets the buffer through a helper, and may jump.
// flags: --engine bmc:integers
// mentions: `decode` may jump
#include <assert.h>
#include <setjmp.h>

void decode(void *context);
static void run(void *context) { decode(context); }

int main(void) {
  jmp_buf on_error;
  if (setjmp(on_error)) assert(0);
  run(on_error);
}
