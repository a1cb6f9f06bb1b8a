// Unsafe: `frexp` writes one member, and the other is printed.
// flags: --check uninitialised
#include <math.h>
#include <stdio.h>
int main(void) {
  struct { int exponent, sign; } parts;
  frexp(3, &parts.exponent);
  printf("%d\n", parts.sign);
}
