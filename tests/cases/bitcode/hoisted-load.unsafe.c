// The optimiser moves the load above the test, and its value is not used.
// as bitcode: -O2 -g
#include <assert.h>
#include <stdlib.h>
volatile int input = 1;
volatile int result;
__attribute__((noinline)) int use(int p[static 1]) {
  int done = input;
  if (done) free(p);
  result = 0;
  return input ? -1 : *p;
}
int main(void) {
  int *p = calloc(1, sizeof *p);
  if (!p) return 0;
  assert(use(p) != -1);
}
