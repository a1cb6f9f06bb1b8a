// Safe: `getrandom` gives up to 256 bytes in full.
// flags: --check uninitialised
#include <stdio.h>
#include <sys/random.h>

int main(void) {
  unsigned seed;
  if (getrandom(&seed, sizeof seed, 0) >= 0) printf("%u\n", seed);
}
