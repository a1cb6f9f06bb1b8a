// Unsafe: the value is printed, however many functions hand the list on, but only where they print.
// flags: --check uninitialised
// mentions: never written
// safe with: -DVERBOSE=0
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef VERBOSE
#define VERBOSE 1
#endif
static void inner(const char *format, va_list rest) { vprintf(format, rest); }
static void outer(const char *format, va_list rest) { inner(format, rest); }
static void say(const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  if (VERBOSE) outer(format, rest);
  va_end(rest);
}

int main(void) {
  int *count = malloc(sizeof *count);
  if (count) say("%d\n", *count);
  free(count);
}
