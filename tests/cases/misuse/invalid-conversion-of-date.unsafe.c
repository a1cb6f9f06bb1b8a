// Unsafe: `%f` is no conversion of `strftime` (C17 7.27.3.5p6).
// mentions: invalid conversion
// no harness: a native run does not notice
#include <time.h>

int main(void) {
  char text[32];
  strftime(text, sizeof text, "%H:%M:%S.%f", &(struct tm){0});
}
