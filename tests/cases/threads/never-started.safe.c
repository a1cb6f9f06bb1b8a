// never the opposite with: --engine houdini:integers
#include <assert.h>
#include <pthread.h>

int is_enabled, level;

static void *work(void *unused) { level = 1; return 0; }

int main(void) {
  pthread_t thread;
  is_enabled = 0;
  if (is_enabled) pthread_create(&thread, 0, work, 0);
  assert(level == 0);
}
