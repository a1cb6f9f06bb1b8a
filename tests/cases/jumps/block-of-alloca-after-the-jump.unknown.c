// Unknown: the jump gives the block back, and the next call overwrites it.
// flags: --engine bmc:integers
// mentions: `alloca`
#include <alloca.h>
#include <setjmp.h>

static jmp_buf on_error;
static char *block;

int main(void) {
  if (setjmp(on_error)) return *block;
  block = alloca(64);
  *block = 0;
  longjmp(on_error, 1);
}
