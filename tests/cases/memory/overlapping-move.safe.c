// A move of unknown length reads each element before it overwrites it.
// flags: --engine bmc:integers
#include <ipsmp.h>
#include <string.h>

int main(void) {
  int cells[4] = {1, 2, 3, 4}, count = __VERIFIER_nondet_int();
  assume(2 <= count && count <= 3);
  memmove(cells + 1, cells, count * sizeof(int));
  assert(cells[0] == 1 && cells[1] == 1 && cells[2] == 2 && cells[3] == (count == 3 ? 3 : 4));
}
