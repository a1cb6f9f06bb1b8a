// mentions: the library function `cos`
#include <ipsmp.h>
#include <math.h>

int main(void) {
  assert(cos(0) == 1);
}
