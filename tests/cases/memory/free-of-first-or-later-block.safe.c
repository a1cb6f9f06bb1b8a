// The pointer leads to a block that is made once, or to one of many. Only the latter have no constant identity.
// flags: --engine bmc:bits
#include <stdlib.h>
int main(void) {
  char *block = malloc(1);
  for (int round = rand() % 3; round > 0; round--) {
    free(block);
    block = malloc(2);
  }
  free(block);
}
