// Safe: `mktime` leaves the day of the week in its range.
#include <assert.h>
#include <time.h>

int main(void) {
  static const char initials[7] = "SMTWTFS";
  struct tm date = {.tm_year = 100, .tm_mday = 400};
  mktime(&date);
  assert(difftime(5, 7) == -2);
  return initials[date.tm_wday];
}
