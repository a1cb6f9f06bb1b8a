// mentions: leaves the function of a thread
// no harness: the library aborts natively, or does not check
#include <pthread.h>

static void *work(void *) { throw 1; }
int main() {
  pthread_t thread;
  try { work(nullptr); } catch (int) { pthread_create(&thread, nullptr, work, nullptr); }
  pthread_join(thread, nullptr);
}
