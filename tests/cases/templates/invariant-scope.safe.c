// The outer `count` cannot be named in the inner loop, whose invariant must not speak of it.
// flags: --engine spacer
// mentions: "expression": "count <= 5"
#include <ipsmp.h>

int main(void) {
  int count = __VERIFIER_nondet_int();
  assume(count >= 100);
  {
    int count = 0;
    while (__VERIFIER_nondet_int())
      if (count < 5) count++;
    assert(count <= 5);
  }
  assert(count >= 100);
}
