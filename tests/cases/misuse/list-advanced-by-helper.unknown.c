// Unknown: the helper takes the string, so `%s` does not get the first argument.
// mentions: has advanced
#include <stdarg.h>
#include <stdio.h>

static const char *tag_of(va_list *rest) { return va_arg(*rest, const char *); }
static void say(const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  puts(tag_of(&rest));
  vprintf(format, rest);
  va_end(rest);
}

int main(void) {
  say("%s\n", "tag", 1);
}
