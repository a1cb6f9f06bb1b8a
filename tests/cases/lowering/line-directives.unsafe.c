// Results name the lines of this file.
// mentions: "line": 8
#include <ipsmp.h>
#line 100 "grammar.y"
int main(void) {
  int x = __VERIFIER_nondet_int();
# 200 "other.y"
  assert(x != 3);
}
