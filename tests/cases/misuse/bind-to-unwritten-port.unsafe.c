// Unsafe: the kernel reads the port.
// flags: --check uninitialised
// mentions: never written
// no harness: no sanitizer sees it
#include <netinet/in.h>
#include <sys/socket.h>

int main(void) {
  struct sockaddr_in address;
  address.sin_family = AF_INET, address.sin_addr.s_addr = 0;
  bind(0, (void *)&address, sizeof address);
}
