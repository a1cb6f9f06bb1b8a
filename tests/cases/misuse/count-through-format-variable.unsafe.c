// Unsafe: `%n` writes through null, wherever the format comes from.
// mentions: null
#include <stdio.h>

int main(void) {
  const char *format = "ab%n";
  int *count = 0;
  printf(format, count);
}
