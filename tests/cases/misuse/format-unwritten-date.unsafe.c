// Unsafe: the format shows the year, which was never written.
// no harness: no sanitizer sees it
// flags: --check uninitialised
// mentions: never written
#include <time.h>

int main(void) {
  char text[32];
  struct tm date;
  date.tm_mon = 1;
  strftime(text, sizeof text, "%m %Y", &date);
}
