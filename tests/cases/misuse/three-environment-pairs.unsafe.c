// Unsafe: with A, B and C set and 7003 arguments, each second look-up gives the first one's pointer.
#include <assert.h>
#include <stdlib.h>
int main(int argc, char **argv) {
  char *a = getenv("A"), *b = getenv("B"), *c = getenv("C");
  if (!a || !b || !c || a == b || b == c || a == c || argc * 2654435761u != 7003 * 2654435761u) return 0;
  assert(!(a == getenv("A") && b == getenv("B") && c == getenv("C")));
  return 0;
}
