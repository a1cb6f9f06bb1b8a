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

enum { VERSION_4 = 2, VERSION_6 = 10 };

static int remember_socket(int descriptor, int domain, int type) {
  __ipsmp_inside();
  enum { KIND = 0xf, DATAGRAM = 2 };
  if (descriptor >= 0 && __ipsmp_is_strict() && (domain == VERSION_4 || domain == VERSION_6))
    known_socket = descriptor, known_address_size = domain == VERSION_4 ? 16 : 28, is_known_datagram = (type & KIND) == DATAGRAM;
  TOUCH(&__watched_life);
  return descriptor;
}

/* A socket that is shut down names no sender. */
static void forget_socket(int descriptor) {
  __ipsmp_inside();
  if (descriptor == known_socket) known_address_size = 0;
  TOUCH(&__watched_life);
}

/* 0 if it is not known. What comes through a connection has no sender. */
static unsigned address_size_of(int descriptor, int is_of_sender) {
  __ipsmp_inside();
  unsigned size = descriptor == known_socket && (is_known_datagram || !is_of_sender) ? known_address_size : 0;
  TOUCH(&__watched_life);
  return size;
}

MODEL int socketpair(int domain, int type, int protocol, int ends[2]) { return new_pair(ends); }
MODEL int socket(int domain, int type, int protocol) { return remember_socket(new_descriptor(), domain, type); }
MODEL int bind(int descriptor, const void *address, unsigned size) { return status_of(descriptor); }
MODEL int connect(int descriptor, const void *address, unsigned size) { return status_of(descriptor); }
MODEL int listen(int descriptor, int backlog) { return status_of(descriptor); }
MODEL int shutdown(int descriptor, int how) { return forget_socket(descriptor), status_of(descriptor); }
MODEL int setsockopt(int descriptor, int level, int name, const void *value, unsigned size) { return status_of(descriptor); }
MODEL ssize_t send(int descriptor, const void *bytes, size_t count, int flags) { return give(descriptor, count); }
MODEL ssize_t sendto(int descriptor, const void *bytes, size_t count, int flags, const void *to, unsigned size) { return give(descriptor, count); }

MODEL ssize_t sendmsg(int descriptor, const struct message *message, int flags) {
  if (message->address) __ipsmp_reads(message->address, message->address_size);
  if (message->control_size) __ipsmp_reads(message->control, message->control_size);
  return give_pieces(descriptor, message->pieces, message->piece_count);
}

/* It may be more or less than the room. A counterexample may only take the two to be the same. */
static unsigned any_size(unsigned room) {
  return __ipsmp_choose_byte() & 1 ? __ipsmp_approximate("the size of an address or an option of a socket") & __INT_MAX__ : room;
}

static void name_peer(void *address, unsigned *room, unsigned size) {
  enum { LONGEST_ADDRESS = 128 };
  if (!address) return;
  __ipsmp_writes(address, *room);
  if (!size) size = any_size(*room);
  if (size > LONGEST_ADDRESS) size = LONGEST_ADDRESS;
  __ipsmp_choose_bytes(address, size < *room ? size : *room);
  *room = size;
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
  if (got >= 0) name_peer(address, room, address_size_of(descriptor, 1));
  return got;
}

MODEL ssize_t recvmsg(int descriptor, struct message *message, int flags) {
  require_plain_receipt(flags);
  if (message->control_size) __ipsmp_unsupported("receiving ancillary data");
  ssize_t got = get_pieces(descriptor, message->pieces, message->piece_count);
  if (got < 0) return -1;
  name_peer(message->address, &message->address_size, address_size_of(descriptor, 1));
  message->flags = __ipsmp_approximate("the library function `recvmsg`");
  return got;
}

static int accept_peer(int descriptor, void *address, unsigned *room) {
  if (fails_on(descriptor)) return -1;
  name_peer(address, room, address_size_of(descriptor, 0));
  return issue_descriptor(OPEN);
}

MODEL int accept(int descriptor, void *address, unsigned *room) { return accept_peer(descriptor, address, room); }
MODEL int accept4(int descriptor, void *address, unsigned *room, int flags) { return accept_peer(descriptor, address, room); }

static int describe_socket(int descriptor, void *value, unsigned *room, unsigned size) {
  __ipsmp_writes(value, *room);
  if (fails_on(descriptor)) return -1;
  if (!size) size = any_size(*room);
  __ipsmp_approximate_bytes("an address or an option of a socket", value, size < *room ? size : *room);
  *room = size;
  return 0;
}

MODEL int getsockname(int descriptor, void *address, unsigned *room) { return describe_socket(descriptor, address, room, address_size_of(descriptor, 0)); }
MODEL int getpeername(int descriptor, void *address, unsigned *room) { return describe_socket(descriptor, address, room, address_size_of(descriptor, 0)); }

MODEL int getsockopt(int descriptor, int level, int name, void *value, unsigned *room) {
  enum { OF_SOCKET = 1, LAST_PLAIN_OPTION = 12 };
  int is_int = level == OF_SOCKET && name >= 1 && name <= LAST_PLAIN_OPTION && *room >= sizeof(int);
  return describe_socket(descriptor, value, room, is_int ? sizeof(int) : 0);
}

static int read_address(void *address, size_t size) {
  if (address) __ipsmp_writes(address, size);
  if (!__ipsmp_approximate("whether a text is an address")) return 0;
  if (address) __ipsmp_approximate_bytes("an address that is read from text", address, size);
  return 1;
}

MODEL int inet_aton(const char *text, void *address) { return read_address(address, 4); }

MODEL int inet_pton(int family, const char *text, void *address) {
  enum { NO_SUCH_FAMILY = 97 };
  if (family != VERSION_4 && family != VERSION_6) return -fail_with(NO_SUCH_FAMILY);
  return read_address(address, family == VERSION_4 ? 4 : 16);
}
