// The assertion holds: the same seed gives the same sequence (C17 7.22.2.2).
// flags: --timeout 3
#include <assert.h>
#include <stdlib.h>
int main(void) {
  srand(1); int first = rand();
  srand(1); int second = rand();
  assert(first == second);
}
