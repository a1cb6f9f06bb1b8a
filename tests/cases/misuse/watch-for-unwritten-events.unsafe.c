// Unsafe: the events to watch for were never written.
// flags: --check uninitialised
// no harness: the sanitizers do not see into the call
// safe with: -DOPERATION=EPOLL_CTL_DEL
#include <sys/epoll.h>

#ifndef OPERATION
#define OPERATION EPOLL_CTL_ADD
#endif

int main(void) {
  struct epoll_event event;
  event.data.fd = 0;
  epoll_ctl(epoll_create1(0), OPERATION, 0, &event);
}
