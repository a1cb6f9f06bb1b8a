// The assertion fails natively, as `lgamma` sets `signgam` (POSIX).
// mentions: `lgamma`
#include <assert.h>
#include <math.h>
int main(void) {
  signgam = 1;
  lgamma(-0.5);
  assert(signgam == 1);
}
