// The assertion fails, after more allocations than an int can count.
// flags: --timeout 2
#include <assert.h>
#include <stdlib.h>
int main(void) {
  long long served = 0;
  while (served < 2200000000LL) {
    int *request = malloc(sizeof *request);
    *request = 1;
    served += *request;
    free(request);
  }
  assert(served == 0);
  return 0;
}
