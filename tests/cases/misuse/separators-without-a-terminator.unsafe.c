// Unsafe: `strspn` reads its whole set, though the first character matches.
// no harness: only a sanitiser sees it
#include <string.h>

int main(void) {
  char letters[1] = {'a'};
  return strspn("a", letters) != 1;
}
