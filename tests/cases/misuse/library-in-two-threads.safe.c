// Safe: POSIX makes each of these functions safe among threads, or glibc does.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
static void nothing(void) {}
static void *work(void *unused) {
  struct tm date;
  srand(1);
  atexit(nothing);
  printf("%d %d\n", rand(), getenv("HOME") != 0);
  return gmtime_r(&(time_t){0}, &date) ? 0 : unused;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  work(0);
  return pthread_join(thread, 0);
}
