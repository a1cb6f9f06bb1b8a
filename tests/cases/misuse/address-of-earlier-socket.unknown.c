// Unknown: the size of the address is not known, and need not be that of the room.
// flags: --engine bmc:integers
#include <assert.h>
#include <sys/socket.h>

int main(void) {
  int first = socket(AF_INET, SOCK_STREAM, 0);
  socket(AF_INET, SOCK_STREAM, 0);
  struct sockaddr_storage address;
  socklen_t size = sizeof address;
  if (getsockname(first, (void *)&address, &size) == 0) assert(size == 16);
}
