// The lines of another file are no block.
int main(void) {
  int *cell;
#include "literal-in-included-lines.h"
  return *cell;
}
