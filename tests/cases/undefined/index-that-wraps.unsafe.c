// safe with: -DSIZE=char
#include <stdlib.h>
#ifndef SIZE
#define SIZE long
#endif
unsigned SIZE position(void);

int main(void) {
  int *cells = calloc(256, sizeof *cells);
  unsigned long index = position();
  return index * sizeof *cells < 256 * sizeof *cells ? cells[index] : 0;
}
