// Unknown: the length of the text is approximated, so it may not reach the byte.
// mentions: how far the library writes
#include <pthread.h>
#include <stdio.h>

static char text[64];
static void *work(void *unused) { return (void *)(long)text[63]; }

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  snprintf(text, sizeof text, "%.1f", 1.0);
  pthread_join(other, 0);
}
