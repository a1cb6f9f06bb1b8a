// An invariant must also hold in count(0), whose loop is folded away.
// flags: --engine houdini:integers
// omits: n >= 5
#include <ipsmp.h>
int count(int n) {
  int i = 0;
  while (i < n) i++;
  return i;
}
int main(void) {
  int k = __VERIFIER_nondet_int();
  assume(k >= 5);
  int a = count(0);
  int b = count(k);
  assert(a + b >= 5);
}
