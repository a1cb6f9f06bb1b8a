// Safe: each jump comes back to its own `setjmp`, through any calls, and 0 becomes 1.
#include <assert.h>
#include <setjmp.h>

static jmp_buf outer;
static int steps;

static void leave(jmp_buf target, int result) { longjmp(target, result); }
static void (*leave_by_pointer)(jmp_buf, int) = leave;

static void inner(void) {
  sigjmp_buf own;
  switch (sigsetjmp(own, 1)) {
  case 0: steps++, siglongjmp(own, 7);
  case 7: steps++, leave_by_pointer(outer, 0);
  }
  assert(0);
}

int main(void) {
  volatile int rounds = 0;
  int unchanged = 5;
  if (setjmp(outer) != 1) {
    rounds++;
    inner();
    assert(0);
  }
  assert(steps == 2 && rounds == 1 && unchanged == 5);
}
