// Unsafe: the target is the source (C17 7.24.2.3p2).
// no harness: AddressSanitizer allows the same range
#include <string.h>
int main(void) {
  char name[] = "disk", *same = name;
  strcpy(name, same);
}
