#include <assert.h>
#include <stdlib.h>

#include "packet.h"

unsigned char __CPROVER_file_local_packet_c_last_of(const struct packet *packet);
unsigned __CPROVER_file_local_packet_c_weight(unsigned char byte) { return byte; }
void send_packet(struct packet *packet) {}

void harness(void) {
  struct packet packet;
  __CPROVER_assume(0 < packet.size && packet.size < LIMIT);
  packet.bytes = malloc(packet.size);
  __CPROVER_assume(__CPROVER_r_ok(packet.bytes, packet.size));
  struct packet old = packet;
  digest_of(&packet);
  send_packet(&packet);
  assert(packet == old);
  __CPROVER_file_local_packet_c_last_of(&packet);
}
