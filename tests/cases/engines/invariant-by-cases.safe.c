// The invariant has one equation for each phase of the loop.
// flags: --engine houdini:integers
#include <ipsmp.h>

int main(void) {
  unsigned step = 0, fuel = 400000;
  while (step < 1000000) {
    if (step >= 600000) fuel--;
    step++;
  }
  assert(fuel == 0);
}
