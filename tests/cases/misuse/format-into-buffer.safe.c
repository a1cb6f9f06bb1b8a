// Safe: vsnprintf writes at most 32 bytes into 32.
// flags: --check uninitialised
#include <stdarg.h>
#include <stdio.h>
static void note(char *out, const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  vsnprintf(out, 32, format, rest);
  va_end(rest);
}
int main(void) {
  char line[32];
  note(line, "unit %s up", "seven");
}
