#include <assert.h>
#include <pthread.h>
#include <atomic>

static std::atomic<int> wants[2];
static void *announce(void *which) {
  wants[(long)which] = 1;
  return (void *)(long)wants[1 - (long)which].load();
}

int main() {
  pthread_t other;
  void *theirs;
  pthread_create(&other, nullptr, announce, (void *)1);
  void *mine = announce(nullptr);
  pthread_join(other, &theirs);
  assert(mine || theirs);
}
