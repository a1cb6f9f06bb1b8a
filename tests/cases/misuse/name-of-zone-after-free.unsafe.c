// Unsafe: `%Z` reads the string that the date points to.
// mentions: freed
// no harness: no sanitizer sees into `strftime`
#include <stdlib.h>
#include <string.h>
#include <time.h>

int main(void) {
  char text[32], *zone = strdup("UTC");
  struct tm date = {.tm_zone = zone};
  free(zone);
  strftime(text, sizeof text, "%Z", &date);
}
