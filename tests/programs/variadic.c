#include <stdarg.h>

#include "check.h"

struct Pair { int x, y; };
struct Wide { long a, b; };
struct Large { long cells[4]; };

static long long add_up(const char *kinds, va_list arguments) {
  long long sum = 0;
  for (; *kinds; kinds++) {
    switch (*kinds) {
    case 'i': sum += va_arg(arguments, int); break;
    case 'l': sum += va_arg(arguments, long long); break;
    case 'd': sum += (int)va_arg(arguments, double); break;
    case 'p': sum += *va_arg(arguments, int *); break;
    case 'P': sum += va_arg(arguments, struct Pair).y; break;
    case 'W': sum += va_arg(arguments, struct Wide).b; break;
    case 'L': sum += va_arg(arguments, struct Large).cells[3]; break;
    }
  }
  return sum;
}

long long twice(const char *kinds, ...) {
  va_list arguments, again;
  va_start(arguments, kinds);
  va_copy(again, arguments);
  long long sum = add_up(kinds, arguments) + add_up(kinds, again);
  va_end(again);
  va_end(arguments);
  return sum;
}

int main(void) {
  int seven = 7;
  assert(twice("") == 0);
  assert(twice("iiiiiiii", 1, 2, 3, 4, 5, 6, 7, (char)-8) == 40);
  assert(twice("ldpi", 1LL << 40, 2.5f, &seven, -1) == (1LL << 41) + 16);
  assert(twice("PWLi", (struct Pair){1, 2}, (struct Wide){3, 4}, (struct Large){{5, 6, 7, 8}}, 1) == 30);
  assert(HIDE(&twice)("ii", 1, 2) == 6);
  reach_error();
}
