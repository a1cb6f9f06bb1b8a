// Unsafe: attributes have no static initialiser.
// mentions: never initialised
// no harness: no sanitizer sees it
#include <pthread.h>

int main(void) {
  static pthread_mutexattr_t attributes;
  pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
}
