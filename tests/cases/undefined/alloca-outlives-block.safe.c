#include <alloca.h>

int main(void) {
  int *cell;
  { cell = alloca(sizeof *cell); }
  *cell = 0;
  int length = 1, array[length], *first = 0;
  for (array[0] = 0; array[0] < 2; array[0]++) {
    int *next = alloca(sizeof *next);
    *next = 0;
    if (!first) first = next;
  }
  return *cell + *first;
}
