// Unsafe: the format takes a string.
// mentions: `%s`
// no harness: the library decides the path
#define _GNU_SOURCE
#include <stdio.h>

int main(void) {
  char *text;
  return asprintf(&text, "%s", 42) < 0;
}
