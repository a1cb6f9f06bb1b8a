// Unsafe: `va_end` leaves the list indeterminate (C17 7.16.1.3).
// mentions: `va_list`
// no harness: no sanitizer follows a list
#include <stdarg.h>
#include <stdio.h>

static void say(const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  va_end(rest);
  vprintf(format, rest);
}

int main(void) {
  say("%d\n", 1);
}
