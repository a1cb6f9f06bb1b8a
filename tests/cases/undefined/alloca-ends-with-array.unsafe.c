// The end of the array gives back all of the stack that was taken after it.
// no harness: no sanitiser sees it
#include <alloca.h>

int main(void) {
  int length = 2, *cell;
  {
    int array[length];
    array[0] = 1;
    cell = alloca(sizeof *cell);
  }
  *cell = 1;
}
