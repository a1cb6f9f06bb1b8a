// Unsafe: the first call leaves the list indeterminate (C17 7.16p3).
// mentions: `va_list`
// no harness: no sanitizer follows a list
#include <stdarg.h>
#include <stdio.h>
static void report(const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  vprintf(format, rest);
  vfprintf(stderr, format, rest);
  va_end(rest);
}
int main(void) { report("%d\n", 1); }
