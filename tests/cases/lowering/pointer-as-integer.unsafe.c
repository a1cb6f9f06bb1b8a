// Unknown code may write through an address that it is given as an integer.
#include <ipsmp.h>

void control(unsigned long argument);

int main(void) {
  int state = 0;
  control((unsigned long)&state);
  assert(state == 0);
}
