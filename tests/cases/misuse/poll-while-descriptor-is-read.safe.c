// Safe: `poll` writes only `revents`.
#include <poll.h>
#include <pthread.h>

static struct pollfd interest = {0, POLLIN};
static void *work(void *unused) { return (void *)(long)interest.fd; }

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  poll(&interest, 1, 0);
  pthread_join(other, 0);
}
