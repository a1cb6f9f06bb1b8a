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
enum { VERSION_4_SIZE = 16, VERSION_6_SIZE = 28 };

/* The size of the addresses of all sockets that the program has made. It is 0 at first, and -1 if there is no such size. */
static int common_address_size;

static int remember_socket(int descriptor, int domain, int type) {
  __ipsmp_inside();
  enum { KIND = 0xf, DATAGRAM = 2 };
  int size = domain == VERSION_4 ? VERSION_4_SIZE : domain == VERSION_6 ? VERSION_6_SIZE : -1;
  if (descriptor >= 0 && __ipsmp_is_strict() && size > 0) known_socket = descriptor, known_address_size = size, is_known_datagram = (type & KIND) == DATAGRAM;
  common_address_size = !common_address_size || common_address_size == size ? size : -1;
  TOUCH(&__watched_life);
  return descriptor;
}

/* A socket that is shut down names no sender. */
static void forget_socket(int descriptor) {
  __ipsmp_inside();
  if (descriptor == known_socket) known_address_size = 0;
  TOUCH(&__watched_life);
}

/* 0 if it is to be approximated. What comes through a connection has no sender. For a socket that is not known, a
 * counterexample may take the size that the program's sockets have, or that of the Internet if it has made none. */
static unsigned address_size_of(int descriptor, int is_of_sender) {
  __ipsmp_inside();
  unsigned size = descriptor == known_socket && (is_known_datagram || !is_of_sender) ? known_address_size : 0;
  if (!size && common_address_size >= 0 && !(__ipsmp_choose_byte() & 1)) size = common_address_size ? common_address_size : VERSION_4_SIZE;
  TOUCH(&__watched_life);
  return size;
}

/* Its family must have been written, and so must the port and the host of one of version 4. */
static void give_address(const unsigned short *address, unsigned size) {
  if (!__ipsmp_checks_misuse() || !address || size < 2) return;
  __ipsmp_outputs(address, 2);
  if (size >= VERSION_4_SIZE) __ipsmp_outputs(address, 2 + 6 * (*address == VERSION_4));
}

MODEL int socketpair(int domain, int type, int protocol, int ends[2]) { return remember_socket(-1, domain, type), new_pair(ends); }
MODEL int socket(int domain, int type, int protocol) { return remember_socket(new_descriptor(), domain, type); }
MODEL int bind(int descriptor, const void *address, unsigned size) { return give_address(address, size), status_of(descriptor); }
MODEL int connect(int descriptor, const void *address, unsigned size) { return give_address(address, size), status_of(descriptor); }
MODEL int listen(int descriptor, int backlog) { return status_of(descriptor); }
MODEL int shutdown(int descriptor, int how) { return forget_socket(descriptor), status_of(descriptor); }
MODEL int setsockopt(int descriptor, int level, int name, const void *value, unsigned size) { return status_of(descriptor); }
MODEL ssize_t send(int descriptor, const void *bytes, size_t count, int flags) { return give(descriptor, count); }
MODEL ssize_t sendto(int descriptor, const void *bytes, size_t count, int flags, const void *to, unsigned size) { return give_address(to, size), give(descriptor, count); }

/* Each part starts with its size, and is padded to that of a `size_t`. */
static void give_control(const char *control, size_t size) {
  enum { HEADER_SIZE = sizeof(size_t) + 2 * sizeof(int) };
  __ipsmp_reads(control, size);
  for (size_t at = 0; at + HEADER_SIZE <= size;) {
    __ipsmp_outputs(control + at, HEADER_SIZE);
    size_t length = *(const size_t *)(control + at);
    if (length < HEADER_SIZE || length > size - at) return;
    __ipsmp_outputs(control + at, length);
    at += (length + sizeof length - 1) & -sizeof length;
  }
}

MODEL ssize_t sendmsg(int descriptor, const struct message *message, int flags) {
  if (message->address) __ipsmp_reads(message->address, message->address_size), give_address(message->address, message->address_size);
  if (message->control_size) give_control(message->control, message->control_size);
  return give_pieces(descriptor, message->pieces, message->piece_count);
}

static unsigned any_size(void) { return __ipsmp_approximate("the size of an address or an option of a socket") & __INT_MAX__; }

/* Writes what there is room for. */
static void write_description(void *value, unsigned *room, unsigned size) {
  __ipsmp_approximate_bytes("an address or an option of a socket", value, size < *room ? size : *room);
  *room = size;
}

static unsigned any_address_size(void) {
  enum { LONGEST_ADDRESS = 128 };
  return __builtin_elementwise_min(any_size(), (unsigned)LONGEST_ADDRESS);
}

/* A peer on the Internet chooses its port and its host. */
static void name_peer(char *address, unsigned *room, unsigned size) {
  __ipsmp_writes(address, *room);
  if (!size || *room < size) return write_description(address, room, size ? size : any_address_size());
  __ipsmp_choose_bytes(address, size);
  *(unsigned short *)address = size == VERSION_4_SIZE ? VERSION_4 : VERSION_6;
  if (size == VERSION_4_SIZE) __builtin_memset(address + 8, 0, 8);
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
  if (got >= 0 && address) name_peer(address, room, address_size_of(descriptor, 1));
  return got;
}

MODEL ssize_t recvmsg(int descriptor, struct message *message, int flags) {
  require_plain_receipt(flags);
  if (message->control_size) __ipsmp_unsupported("receiving ancillary data");
  ssize_t got = get_pieces(descriptor, message->pieces, message->piece_count);
  if (got < 0) return -1;
  if (message->address) name_peer(message->address, &message->address_size, address_size_of(descriptor, 1));
  message->flags = __ipsmp_approximate("the library function `recvmsg`");
  return got;
}

static int accept_peer(int descriptor, void *address, unsigned *room) {
  if (fails_on(descriptor)) return -1;
  if (address) name_peer(address, room, address_size_of(descriptor, 0));
  return issue_descriptor(OPEN);
}

MODEL int accept(int descriptor, void *address, unsigned *room) { return accept_peer(descriptor, address, room); }
MODEL int accept4(int descriptor, void *address, unsigned *room, int flags) { return accept_peer(descriptor, address, room); }

static int name_socket(int descriptor, void *address, unsigned *room) {
  __ipsmp_writes(address, *room);
  if (fails_on(descriptor)) return -1;
  unsigned size = address_size_of(descriptor, 0);
  return write_description(address, room, size ? size : any_address_size()), 0;
}

MODEL int getsockname(int descriptor, void *address, unsigned *room) { return name_socket(descriptor, address, room); }
MODEL int getpeername(int descriptor, void *address, unsigned *room) { return name_socket(descriptor, address, room); }

/* Another option may be larger or smaller than the room. A counterexample may only take the two to be the same. */
MODEL int getsockopt(int descriptor, int level, int name, void *value, unsigned *room) {
  enum { OF_SOCKET = 1, LAST_PLAIN_OPTION = 12 };
  __ipsmp_writes(value, *room);
  if (fails_on(descriptor)) return -1;
  int is_int = level == OF_SOCKET && name >= 1 && name <= LAST_PLAIN_OPTION && *room >= sizeof(int);
  return write_description(value, room, is_int ? sizeof(int) : __ipsmp_choose_byte() & 1 ? any_size() : *room), 0;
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
