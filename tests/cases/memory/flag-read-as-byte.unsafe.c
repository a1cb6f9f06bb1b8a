// A _Bool's byte stays a byte where the program reads it as one.
// flags: --engine bmc:integers
#include <ipsmp.h>

int main(void) {
  union { bool flag; unsigned char byte; } unset;
  assert(unset.byte != 2);
}
