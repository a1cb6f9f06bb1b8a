// Unsafe: `localtime_r` reads the variable TZ.
// mentions: data-race
// no harness: a native run picks its own schedule
#include <pthread.h>
#include <stdlib.h>
#include <time.h>

static void *work(void *unused) {
  setenv("TZ", "UTC", 1);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  time_t now = 0;
  struct tm date;
  localtime_r(&now, &date);
  pthread_join(other, 0);
}
