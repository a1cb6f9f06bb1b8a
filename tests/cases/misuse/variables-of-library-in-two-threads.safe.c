// Safe: the library orders its own writes to `timezone`.
#include <pthread.h>
#include <stdio.h>
#include <time.h>

static void *work(void *unused) {
  time_t now = 0;
  struct tm date;
  localtime_r(&now, &date);
  return 0;
}

int main(void) {
  tzset();
  printf("%ld\n", timezone);
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  work(0);
  pthread_join(other, 0);
}
