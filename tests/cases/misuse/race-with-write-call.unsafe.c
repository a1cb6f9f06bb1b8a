// Unsafe: one thread changes the buffer while another passes it to `write`.
// flags: --check race
// no harness: it has threads
#include <pthread.h>
#include <unistd.h>

static char line[8] = "1234567";
static void *report(void *unused) { write(1, line, 4); return 0; }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, report, 0);
  line[0] = 'x';
  return pthread_join(thread, 0);
}
