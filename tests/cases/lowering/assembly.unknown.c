// mentions: inline assembly
#include <ipsmp.h>

int main(void) {
  int x = 0;
  __asm__("incl %0" : "+r"(x));
  assert(x == 1);
}
