// Unsafe: the format reaches `vfprintf` through two functions, and one call gives `%ld` an `int` (C17 7.21.6.1p9).
// mentions: gives `%ld` an integer of 32 bits
// no harness: no sanitizer compares the types
// safe with: -DCOUNT=2L
#include <stdarg.h>
#include <stdio.h>
#ifndef COUNT
#define COUNT 2
#endif
static void report_list(const char *format, va_list rest) { vfprintf(stderr, format, rest); }
static void report(const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  report_list(format, rest);
  va_end(rest);
}
int main(void) {
  char name[] = "disk";
  report("%f of %s\n", 0.5, name);
  report("%ld left\n", COUNT);
}
