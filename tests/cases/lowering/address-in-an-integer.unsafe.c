// Unknown code may write through an address that reaches it in an integer variable.
#include <ipsmp.h>

extern void read_into(unsigned long address);

int main(void) {
  int reading = 0;
  unsigned long address = (unsigned long)&reading;
  read_into(address);
  assert(reading == 0);
}
