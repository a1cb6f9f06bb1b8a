// Unsafe: for one choice `main` changes the name while the thread formats it.
// flags: --check race
// no harness: it has threads
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static char name[4] = "abc";
static void *show(void *unused) { char line[8]; snprintf(line, sizeof line, "%s", name); return 0; }
int main(void) {
  pthread_t thread;
  int key = rand();
  pthread_create(&thread, 0, show, 0);
  if (key / 3 == 601429794) name[0] = 'x';
  return pthread_join(thread, 0);
}
