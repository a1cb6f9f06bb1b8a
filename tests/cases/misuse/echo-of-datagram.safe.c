// Safe: the sender's address has the size of its family.
// flags: --check uninitialised
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

int main(void) {
  int server = socket(AF_INET, SOCK_DGRAM, 0);
  if (server < 0) return 0;
  char byte;
  struct sockaddr_in peer;
  socklen_t size = sizeof peer;
  if (recvfrom(server, &byte, 1, 0, (void *)&peer, &size) == 1) sendto(server, &byte, 1, 0, (void *)&peer, size);
  close(server);
}
