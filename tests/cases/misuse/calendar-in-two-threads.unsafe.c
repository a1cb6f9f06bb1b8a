// Unsafe: gmtime gives both threads one static object (C17 7.27.3p1).
// flags: --check race
// no harness: it has threads
#include <pthread.h>
#include <time.h>
static void *stamp(void *hour) {
  time_t now = 0;
  struct tm *parts = gmtime(&now);
  if (parts) *(int *)hour = parts->tm_hour;
  return NULL;
}
int main(void) {
  static int mine, theirs;
  pthread_t t;
  pthread_create(&t, NULL, stamp, &theirs);
  stamp(&mine);
  pthread_join(t, NULL);
}
