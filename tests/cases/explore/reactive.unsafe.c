// flags: --engine explore
// An endless loop over finitely many states.
#include <ipsmp.h>

int main(void) {
  int floor = 0, calls = 0;
  for (;;) {
    int button = __VERIFIER_nondet_int();
    if (button < 1 || button > 3) return 0;
    if (button == 1 && floor < 5) floor++;
    if (button == 2 && floor > 0) floor--;
    if (button == 3) calls = (calls + floor) % 7;
    assert(floor != 5 || calls != 6);
  }
}
