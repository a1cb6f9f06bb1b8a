// mentions: semaphore that is destroyed
// no harness: a native run does not notice
#include <semaphore.h>

sem_t items;

int main(void) {
  sem_init(&items, 0, 0);
  sem_destroy(&items);
  sem_post(&items);
}
