// Conversions, pointer differences, built-ins and library models wrap too, but are no unsigned arithmetic of the source.
// flags: --check unsigned-overflow,overflow
#include <ipsmp.h>
#include <limits.h>
#include <string.h>

int main(void) {
  unsigned total = 0, wrapped;
  unsigned char byte = 255;
  char text[] = "abc";
  byte++;
  assert(__builtin_add_overflow(UINT_MAX, byte + 1u, &wrapped) && text - (text + strlen(text)) == -3);
  while (__VERIFIER_nondet_bool()) {
    unsigned more = __VERIFIER_nondet_uint();
    if (more <= UINT_MAX - total) total += more;
  }
}
