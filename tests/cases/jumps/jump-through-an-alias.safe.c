// Safe: the jump leaves `parse` too, which calls `fail` by another name.
#include <assert.h>
#include <setjmp.h>

static jmp_buf on_error;

void fail(void) { longjmp(on_error, 1); }
void give_up(void) __attribute__((alias("fail")));
static void parse(void) { give_up(); }

int main(void) {
  if (setjmp(on_error)) return 0;
  parse();
  assert(0);
}
