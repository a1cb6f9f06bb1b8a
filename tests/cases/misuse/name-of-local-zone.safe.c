// Safe: the name that the library gives a date lives for ever.
#include <time.h>

int main(void) {
  char text[32];
  time_t now = 0;
  struct tm date;
  if (localtime_r(&now, &date)) strftime(text, sizeof text, "%Z", &date);
}
