// Unknown: C leaves the array indeterminate too, though no compiler loses what is written through a pointer.
// flags: --engine bmc:integers
// mentions: between `setjmp` and `longjmp`
#include <assert.h>
#include <setjmp.h>

static jmp_buf target;

static void fill(int *cells) { *cells = 1, longjmp(target, 1); }

int main(void) {
  int cells[1] = {0};
  if (!setjmp(target)) fill(cells);
  assert(cells[0] == 1);
}
