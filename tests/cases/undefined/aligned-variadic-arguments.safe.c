// `va_arg` looks for each at a multiple of its alignment.
#include <assert.h>
#include <stdarg.h>
struct Line { _Alignas(32) int number; };

static void take(int count, ...) {
  va_list list;
  va_start(list, count);
  assert(va_arg(list, int) == 1);
  assert(va_arg(list, __int128) == 2);
  assert(va_arg(list, int) == 3);
  assert(va_arg(list, struct Line).number == 4);
  va_end(list);
}

int main(void) { take(4, 1, (__int128)2, 3, (struct Line){4}); }
