// Unsafe: `freeaddrinfo` frees the name too.
// no harness: the library decides the path
#include <netdb.h>

int main(void) {
  struct addrinfo hints = {.ai_flags = AI_CANONNAME}, *found;
  if (getaddrinfo("localhost", 0, &hints, &found)) return 1;
  char *name = found->ai_canonname;
  freeaddrinfo(found);
  return *name == 'l';
}
