// Unsafe: `%s` reads a freed block, but only where the wrapper prints.
// safe with: -DVERBOSE=0
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifndef VERBOSE
#define VERBOSE 1
#endif
static void trace(const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  if (VERBOSE) vprintf(format, rest);
  va_end(rest);
}
int main(void) {
  char *name = strdup("disk");
  free(name);
  trace("%d: %s\n", 1, name);
}
