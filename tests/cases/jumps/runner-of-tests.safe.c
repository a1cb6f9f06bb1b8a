// Safe: each test fails at most once, since a failure leaves it.
// flags: --engine abstract
#include <assert.h>
#include <setjmp.h>

int input(void);

static jmp_buf on_failure;
static int failures;

static void expect(int holds) {
  if (!holds) failures++, longjmp(on_failure, 1);
}

static void test(void) { expect(input()), expect(input()); }

static void run(void (*test)(void)) {
  if (setjmp(on_failure) == 0) test();
}

int main(void) {
  while (input()) {
    failures = 0;
    run(test), run(test);
    assert(failures <= 2);
  }
}
