// The step of the induction holds, and its base does not.
// not proved by: bmc:k-induction houdini:integers pdr-bits
#include <ipsmp.h>

int main(void) {
  int level = __VERIFIER_nondet_int();
  while (__VERIFIER_nondet_bool()) {
    assert(level != 123456789);
    level = 0;
  }
}
