// Unsafe: the list has been freed.
// no harness: the library decides the path
#include <netdb.h>

int main(void) {
  struct addrinfo *addresses;
  if (getaddrinfo("localhost", "80", 0, &addresses)) return 1;
  freeaddrinfo(addresses);
  return addresses->ai_family;
}
