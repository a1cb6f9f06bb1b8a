// flags: --check unsigned-overflow
// mentions: "kind": "unsigned-overflow"
// mentions: "line": 8
#include <ipsmp.h>

unsigned room(unsigned size, unsigned used) {
  assume(used <= size + 0ULL + 1);
  return size - used;
}

int main(void) { return room(__VERIFIER_nondet_uint(), __VERIFIER_nondet_uint()) > 0; }
