// Unknown: the function without a body may jump.
// flags: --engine bmc:integers
// mentions: `decode` may jump
#include <assert.h>
#include <setjmp.h>

void decode(jmp_buf on_error);

int main(void) {
  jmp_buf on_error;
  if (setjmp(on_error)) assert(0);
  decode(on_error);
}
