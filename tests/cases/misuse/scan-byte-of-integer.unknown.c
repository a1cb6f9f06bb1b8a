// Unknown: the cast makes the target valid, but the code does not show it.
// mentions: cannot be checked
#include <stdint.h>
#include <stdio.h>

int main(void) {
  uint32_t host = 0;
  sscanf("7", "%hhu", (unsigned char *)&host);
}
