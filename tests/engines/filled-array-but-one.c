// Only the cell at 900 is missed.
// not proved by: houdini:arrays spacer:cells explore:paths shapes bmc:integers
#include <ipsmp.h>

int main(void) {
  int cells[1000], size = __VERIFIER_nondet_int(), probe = __VERIFIER_nondet_int();
  assume(0 <= probe && probe < size && size <= 1000);
  for (int at = 0; at < size; at++) cells[at] = at == 900 ? 8 : 7;
  assert(cells[probe] == 7);
}
