// flags: --check abort --allocation may-fail
#include <stdlib.h>

int main(void) {
  char *block = malloc(8);
  if (!block) abort();
  free(block);
}
