// flags: --engine explore
// Two paths meet with the same terms, and only a relation between inputs tells them apart.
#include <ipsmp.h>

int main(void) {
  int low = __VERIFIER_nondet_int(), high = __VERIFIER_nondet_int();
  if (low <= high) __VERIFIER_nondet_int();
  if (__VERIFIER_nondet_int()) assert(low <= high);
}
