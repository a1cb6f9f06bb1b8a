// An array of variable length lies somewhere else when its length changes, so the assertion fails natively.
#include <ipsmp.h>
#include <stdint.h>

int main(void) {
  uintptr_t first = 0;
  for (int length = 16; length <= 64; length += 48) {
    char bytes[length];
    if (!first) first = (uintptr_t)bytes;
    assert(first == (uintptr_t)bytes);
  }
}
