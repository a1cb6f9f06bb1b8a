// Unsafe: only the first key is made.
// mentions: never made
// no harness: no sanitizer sees it
#include <pthread.h>

int main(void) {
  static pthread_key_t first, second;
  pthread_key_create(&first, 0);
  pthread_setspecific(second, &first);
}
