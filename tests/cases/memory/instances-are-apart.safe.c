// Objects from one call of calloc are distinct and zero, though they share arrays with others from malloc.
// flags: --engine bmc:integers
#include <ipsmp.h>
#include <stdlib.h>

int main(void) {
  int *rows[3], length = __VERIFIER_nondet_int(), at = __VERIFIER_nondet_int();
  assume(0 <= at && at < length && length < 3);
  for (int i = 0; i < 3; i++)
    rows[i] = i == 0 ? malloc(length * sizeof(int)) : calloc(length, sizeof(int));
  rows[0][at] = 4;
  rows[1][at] = 5;
  assert(rows[1] != rows[2] && rows[0][at] == 4 && rows[1][at] == 5 && rows[2][at] == 0);
}
