// mentions: key that is deleted
// no harness: a native run does not notice
#include <pthread.h>

pthread_key_t key;

int main(void) {
  pthread_key_create(&key, 0);
  pthread_key_delete(key);
  pthread_getspecific(key);
}
