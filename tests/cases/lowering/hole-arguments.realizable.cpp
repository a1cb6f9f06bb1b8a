// The hole sees its arguments before their promotion.
#include <ipsmp.h>

namespace gauge {
bool PRED_TEMPLATE Full(unsigned char level, bool is_open, short change) { return synth(level, is_open, change); }
}

int main() {
  assert(gauge::Full(200, true, -1));
  unsigned char level = __VERIFIER_nondet_uchar();
  bool is_open = __VERIFIER_nondet_bool();
  short change = __VERIFIER_nondet_short();
  assume(gauge::Full(level, is_open, change));
  assert(level > 127 && is_open && change < 0);
}
