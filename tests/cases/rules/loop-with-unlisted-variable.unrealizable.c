// `rounds` is changed and not listed, which must not hide that it grows.
#include <ipsmp/rules.h>

bool PRED_TEMPLATE Inv(int i) { return synth(i); }

int main(void) {
  int i = 0, rounds = 0;
  IPSMP_WHILE(i < 3, Inv(i), i) {
    i++;
    if (i == 1) continue;
    rounds++;
  }
  assert(rounds < 2);
}
