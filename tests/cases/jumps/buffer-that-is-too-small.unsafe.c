// Unsafe: the block has room for less than a `jmp_buf`.
// no harness: only a sanitiser sees it
#include <setjmp.h>
#include <stdlib.h>

int main(void) {
  jmp_buf *on_error = malloc(16);
  if (!setjmp(*on_error)) longjmp(*on_error, 1);
}
