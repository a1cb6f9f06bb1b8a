#include <ipsmp.h>

int (*source)(void) = __VERIFIER_nondet_int;
void (*failure)(void) = reach_error;

int main(void) {
  if (source() == 12) failure();
}
