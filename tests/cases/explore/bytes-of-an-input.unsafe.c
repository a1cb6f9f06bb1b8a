// flags: --engine explore
// A load assembles parts of symbolic and plain bytes.
#include <ipsmp.h>

int main(void) {
  union { unsigned whole; unsigned char bytes[4]; } word = {__VERIFIER_nondet_uint()};
  word.bytes[0] = word.bytes[3];
  word.bytes[1] = 0x42;
  assert(word.whole != 0x9a17429a);
}
