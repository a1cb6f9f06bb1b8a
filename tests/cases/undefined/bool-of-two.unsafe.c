// safe with: -DMASK=1
#include <string.h>
#ifndef MASK
#define MASK 3
#endif
unsigned char received(void);

int main(void) {
  unsigned char byte = received() & MASK;
  _Bool flag;
  memcpy(&flag, &byte, 1);
  return flag;
}
