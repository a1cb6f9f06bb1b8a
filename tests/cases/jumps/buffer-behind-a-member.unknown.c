// Unknown: the function without a body can find the buffer, and may jump.
// flags: --engine bmc:integers
// mentions: `decode` may jump
#include <assert.h>
#include <setjmp.h>

struct decoder {
  jmp_buf *on_error;
};

void decode(struct decoder *decoder);

int main(void) {
  jmp_buf on_error;
  struct decoder decoder = {&on_error};
  if (setjmp(on_error)) assert(0);
  decode(&decoder);
}
