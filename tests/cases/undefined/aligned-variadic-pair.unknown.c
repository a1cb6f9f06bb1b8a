// The caller passes two numbers, which do not show the alignment.
// mentions: aligned to 16 bytes
#include <stdarg.h>
struct Pair { _Alignas(16) long first; long second; };

static long take(int count, ...) {
  va_list list;
  va_start(list, count);
  return va_arg(list, struct Pair).first;
}

int main(void) { return take(1, (struct Pair){0, 1}); }
