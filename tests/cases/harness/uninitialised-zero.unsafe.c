// A harness cannot set a local variable, but a compiler flag can make it zero.
// mentions: compile with -ftrivial-auto-var-init=zero
#include <ipsmp.h>

int main(void) {
  int divisor;
  assert(divisor != 0);
}
