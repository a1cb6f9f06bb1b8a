// flags: --engine explore
// Two paths meet with equal contents, and only the shape of the heap tells them apart.
#include <ipsmp.h>
#include <stdlib.h>

int main(void) {
  int *first = calloc(1, sizeof(int));
  int *second = __VERIFIER_nondet_int() ? first : calloc(1, sizeof(int));
  if (__VERIFIER_nondet_int()) *first = 1;
  assert(*second == 0);
}
