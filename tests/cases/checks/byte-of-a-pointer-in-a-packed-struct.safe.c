// No byte that it reads is unwritten, whatever the addresses are.
// flags: --check uninitialised
#include <stdlib.h>

struct __attribute__((packed)) tagged {
  char tag;
  char *text;
};

int main(int count, char **words) {
  char bytes[512];
  bytes[0] = bytes[1] = 1;
  struct tagged tagged;
  tagged.tag = 0;
  if (count > 0) tagged.text = bytes + 255;
  if (((unsigned char *)&tagged)[1] == 3) return 1;
  return tagged.text[(rand() & 1) - 255];
}
