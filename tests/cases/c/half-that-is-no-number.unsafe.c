// Unsafe: some bits make a NaN or an infinity, which no `int` holds.
// no harness: the sanitizer does not check halves
// safe with: -DFINITE
#include <ipsmp.h>

int main(void) {
  union {
    unsigned short bits;
    _Float16 half;
  } cell = {__VERIFIER_nondet_ushort()};
#ifdef FINITE
  assume((cell.bits & 0x7c00) != 0x7c00);
#endif
  return (int)cell.half == 0;
}
