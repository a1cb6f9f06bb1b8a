// The pointer leads to a block that is made once, or to one of many. Only the latter have no constant identity.
// flags: --engine bmc-bits
#include <stdlib.h>
int main(void) {
  char *blocks[2];
  for (int i = 0; i < 2; i++) blocks[i] = malloc(1);
  char *single = malloc(1);
  free(rand() ? single : blocks[1]);
}
