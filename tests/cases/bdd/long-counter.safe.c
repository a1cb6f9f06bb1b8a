// One step at a time, this would take 2^24 rounds.
// flags: --engine bdd
#include <ipsmp.h>

int main(void) {
  bool bits[25] = {false}, is_odd = false;
  while (__VERIFIER_nondet_bool()) {
    bool carry = true;
#define ADD(i) bits[i] ^= carry, carry &= !bits[i];
#define ADD5(i) ADD(i) ADD(i + 1) ADD(i + 2) ADD(i + 3) ADD(i + 4)
    ADD5(0) ADD5(5) ADD5(10) ADD5(15) ADD5(20)
    is_odd = !is_odd;
    assert(bits[0] == is_odd && (!carry || !bits[24]));
  }
}
