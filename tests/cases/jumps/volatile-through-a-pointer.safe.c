// Safe: a `volatile` local keeps what is written to it.
#include <assert.h>
#include <setjmp.h>

static jmp_buf target;

static void fill(volatile int *cell) { *cell = 1, longjmp(target, 1); }

int main(void) {
  volatile int cell = 0;
  if (!setjmp(target)) fill(&cell);
  assert(cell == 1);
}
