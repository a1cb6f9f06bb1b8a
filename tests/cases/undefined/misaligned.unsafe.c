// safe with: -DSTEP=4
#include <stdlib.h>
#ifndef STEP
#define STEP 2
#endif
unsigned slot(void);

int main(void) {
  char *pool = malloc(64);
  *(int *)(pool + slot() % 8 * STEP) = 1;
}
