// Unsafe: `%d` stores four bytes into a member of two (C17 7.21.6.2p10).
// mentions: a pointer to an integer of 16 bits
// no harness: the store stays inside the struct
#include <stdio.h>
int main(void) {
  struct { short port, flags; } peer;
  sscanf("80", "%d", &peer.port);
}
