// mentions: the library function `cos`
// flags: --engine spacer
#include <ipsmp.h>
#include <math.h>

int main(void) {
  assert(cos(0) == 1);
}
