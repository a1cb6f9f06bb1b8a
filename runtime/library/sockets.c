/* Sockets. A peer may send anything, and any call may fail. */
#include "transfers.h"

/* `struct msghdr`. */
struct message {
  void *address;
  unsigned address_size;
  struct piece *pieces;
  size_t piece_count;
  void *control;
  size_t control_size;
  int flags;
};

MODEL int socketpair(int domain, int type, int protocol, int ends[2]) { return new_pair(ends); }
MODEL int socket(int domain, int type, int protocol) { return new_descriptor(); }
MODEL int bind(int descriptor, const void *address, unsigned size) { return status_of(descriptor); }
MODEL int connect(int descriptor, const void *address, unsigned size) { return status_of(descriptor); }
MODEL int listen(int descriptor, int backlog) { return status_of(descriptor); }
MODEL int shutdown(int descriptor, int how) { return status_of(descriptor); }
MODEL int setsockopt(int descriptor, int level, int name, const void *value, unsigned size) { return status_of(descriptor); }
MODEL ssize_t send(int descriptor, const void *bytes, size_t count, int flags) { return give(descriptor, count); }
MODEL ssize_t sendto(int descriptor, const void *bytes, size_t count, int flags, const void *to, unsigned size) { return give(descriptor, count); }

MODEL ssize_t sendmsg(int descriptor, const struct message *message, int flags) {
  if (message->address) __ipsmp_reads(message->address, message->address_size);
  if (message->control_size) __ipsmp_reads(message->control, message->control_size);
  return give_pieces(descriptor, message->pieces, message->piece_count);
}

/* The size of an address may be more than the room for it. Nobody reads past that size, so all of the room counts as written. */
static void name_peer(void *address, unsigned *room) {
  enum { LONGEST_ADDRESS = 128 };
  if (!address) return;
  __ipsmp_choose_bytes(address, *room);
  *room = part_of(LONGEST_ADDRESS);
}

static void require_plain_receipt(int flags) {
  enum { WHOLE_LENGTH = 0x20 };
  if (flags & WHOLE_LENGTH) __ipsmp_unsupported("receiving with MSG_TRUNC");
}

static ssize_t receive(int descriptor, void *buffer, size_t count, int flags) {
  require_plain_receipt(flags);
  return get(descriptor, buffer, count);
}

MODEL ssize_t recv(int descriptor, void *buffer, size_t count, int flags) { return receive(descriptor, buffer, count, flags); }

MODEL ssize_t recvfrom(int descriptor, void *buffer, size_t count, int flags, void *address, unsigned *room) {
  ssize_t got = receive(descriptor, buffer, count, flags);
  if (got >= 0) name_peer(address, room);
  return got;
}

MODEL ssize_t recvmsg(int descriptor, struct message *message, int flags) {
  require_plain_receipt(flags);
  if (message->control_size) __ipsmp_unsupported("receiving ancillary data");
  ssize_t got = get_pieces(descriptor, message->pieces, message->piece_count);
  if (got < 0) return -1;
  name_peer(message->address, &message->address_size);
  message->flags = __ipsmp_approximate("the library function `recvmsg`");
  return got;
}

static int accept_peer(int descriptor, void *address, unsigned *room) {
  if (fails_on(descriptor)) return -1;
  name_peer(address, room);
  return issue_descriptor(OPEN);
}

MODEL int accept(int descriptor, void *address, unsigned *room) { return accept_peer(descriptor, address, room); }
MODEL int accept4(int descriptor, void *address, unsigned *room, int flags) { return accept_peer(descriptor, address, room); }

static int describe_socket(int descriptor, void *value, unsigned *room) {
  __ipsmp_writes(value, *room);
  if (fails_on(descriptor)) return -1;
  __ipsmp_approximate_bytes("an address or an option of a socket", value, *room);
  *room = __ipsmp_approximate("an address or an option of a socket");
  return 0;
}

MODEL int getsockname(int descriptor, void *address, unsigned *room) { return describe_socket(descriptor, address, room); }
MODEL int getpeername(int descriptor, void *address, unsigned *room) { return describe_socket(descriptor, address, room); }
MODEL int getsockopt(int descriptor, int level, int name, void *value, unsigned *room) { return describe_socket(descriptor, value, room); }

static int read_address(void *address, size_t size) {
  if (address) __ipsmp_writes(address, size);
  if (!__ipsmp_approximate("whether a text is an address")) return 0;
  if (address) __ipsmp_approximate_bytes("an address that is read from text", address, size);
  return 1;
}

MODEL int inet_aton(const char *text, void *address) { return read_address(address, 4); }

MODEL int inet_pton(int family, const char *text, void *address) {
  enum { VERSION_4 = 2, VERSION_6 = 10, NO_SUCH_FAMILY = 97 };
  if (family != VERSION_4 && family != VERSION_6) return -fail_with(NO_SUCH_FAMILY);
  return read_address(address, family == VERSION_4 ? 4 : 16);
}
