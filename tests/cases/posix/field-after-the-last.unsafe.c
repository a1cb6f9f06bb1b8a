// Unsafe: `strsep` gives null after the last field.
// safe with: -DTEXT="k=v"
#include <string.h>

#ifndef TEXT
#define TEXT "key"
#endif

int main(void) {
  char line[] = TEXT, *rest = line;
  strsep(&rest, "=");
  return *strsep(&rest, "=");
}
