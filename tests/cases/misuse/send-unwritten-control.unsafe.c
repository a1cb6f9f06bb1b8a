// Unsafe: the kernel reads the header of the control data.
// flags: --check uninitialised
// mentions: never written
// no harness: no sanitizer sees it
#include <sys/socket.h>

int main(void) {
  char control[32];
  struct msghdr message = {.msg_control = control, .msg_controllen = sizeof control};
  sendmsg(1, &message, 0);
}
