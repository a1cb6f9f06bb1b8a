// Safe: a peer has the family of the socket.
#include <assert.h>
#include <netinet/in.h>
#include <sys/socket.h>

int main(void) {
  int server = socket(AF_INET, SOCK_STREAM, 0);
  struct sockaddr_in peer;
  socklen_t size = sizeof peer;
  if (accept(server, (void *)&peer, &size) >= 0) assert(peer.sin_family == AF_INET);
}
