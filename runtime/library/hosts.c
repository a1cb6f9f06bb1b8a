/* The names and the addresses of hosts. A name may stand for any addresses of the Internet. */
#include "texts.h"

enum { OF_ANY_FAMILY = 0, INTERNET_4 = 2, INTERNET_6 = 10 };

/* `struct addrinfo`. */
struct host_address {
  int flags, family, type, protocol;
  unsigned size;
  void *address;
  char *name;
  struct host_address *next;
};

/* As in glibc, an address lies behind its entry, in the same block. */
struct listed_address {
  struct host_address entry;
  unsigned short family, port;
  unsigned words[];
};

static struct host_address *new_address(const struct host_address *hints, struct host_address *next) {
  enum { SIZE_OF_4 = 16, SIZE_OF_6 = 28 };
  int is_of_4 = hints && hints->family ? hints->family == INTERNET_4 : __ipsmp_choose_byte() & 1;
  struct listed_address *new = is_of_4 ? __ipsmp_allocate_as(BY_MALLOC, sizeof new->entry + SIZE_OF_4) : __ipsmp_allocate_as(BY_MALLOC, sizeof new->entry + SIZE_OF_6);
  new->entry.flags = __ipsmp_choose_int(), new->entry.family = new->family = is_of_4 ? INTERNET_4 : INTERNET_6;
  new->entry.type = hints && hints->type ? hints->type : __ipsmp_choose_int();
  new->entry.protocol = hints && hints->protocol ? hints->protocol : __ipsmp_choose_int();
  new->entry.size = is_of_4 ? SIZE_OF_4 : SIZE_OF_6, new->entry.address = &new->family, new->entry.next = next;
  new->port = __ipsmp_choose_int(), new->words[0] = __ipsmp_choose_int();
  if (!is_of_4) __ipsmp_choose_bytes(new->words + 1, SIZE_OF_6 - 8);
  return &new->entry;
}

MODEL int getaddrinfo(const char *host, const char *service, const struct host_address *hints, struct host_address **result) {
  enum { WANTS_NAME = 2, NO_SUCH_NAME = -2, NO_SUCH_FAMILY = -6, LAST_FAILURE = -105 };
  if (hints) __ipsmp_reads(hints, sizeof *hints), __ipsmp_escapes(0, hints->flags, hints->family, hints->type, hints->protocol);
  __ipsmp_writes(result, sizeof *result);
  if (!host && !service) return reported(NO_SUCH_NAME);
  if (hints && hints->family != OF_ANY_FAMILY && hints->family != INTERNET_4 && hints->family != INTERNET_6) return reported(NO_SUCH_FAMILY);
  may_change_errno();
  int failure = __ipsmp_choose_int();
  if (failure < 0 && failure >= LAST_FAILURE) return may_fail(), reported(failure);
  struct host_address *first = 0;
  do first = new_address(hints, first);
  while (__ipsmp_choose_byte() & 1);
  if (hints && hints->flags & WANTS_NAME) {
    size_t length = choose_between(1, LONGEST_TEXT);
    first->name = choose_text(__ipsmp_allocate_as(BY_MALLOC, length + 1), length);
  }
  *result = first;
  return 0;
}

MODEL void freeaddrinfo(struct host_address *first) {
  for (struct host_address *next; first; first = next) next = first->next, __builtin_free(first->name), __builtin_free(first);
}

/* `struct hostent`. */
struct host {
  char *name, **aliases;
  int family, size;
  char **addresses;
};

MODEL struct host *gethostbyname(const char *name) {
  enum { MOST_LISTED = 1 << 16, ADDRESS_SIZE = 4 };
  static struct host latest, entry;
  static char *watched_alias, *watched_address;
  overwrite_entry(latest.name), overwrite_entry(latest.aliases), overwrite_entry(latest.addresses);
  overwrite_entry(watched_alias), overwrite_entry(watched_address), overwrite_entry(&entry);
  may_change_errno();
  if (may_fail()) return 0;
  size_t aliases = choose_between(0, MOST_LISTED), addresses = choose_between(1, MOST_LISTED);
  latest.name = lasting_text(1), latest.family = INTERNET_4, latest.size = ADDRESS_SIZE;
  latest.aliases = __ipsmp_allocate_for_ever((aliases + 1) * sizeof(char *));
  latest.addresses = __ipsmp_allocate_for_ever((addresses + 1) * sizeof(char *));
  for (size_t at = 0; at < aliases; at++) latest.aliases[at] = watch_part(&watched_alias, lasting_text(1));
  for (size_t at = 0; at < addresses; at++) {
    latest.addresses[at] = watch_part(&watched_address, __ipsmp_allocate_for_ever(ADDRESS_SIZE));
    __ipsmp_choose_bytes(latest.addresses[at], ADDRESS_SIZE);
  }
  entry = latest;
  return &entry;
}

enum { ROOM_FOR_4 = sizeof "255.255.255.255", ROOM_FOR_6 = 46 };

MODEL char *inet_ntoa(unsigned address) {
  static char dotted[ROOM_FOR_4];
  __ipsmp_inside();
  __ipsmp_approximate_bytes("the text of an address", dotted, ROOM_FOR_4 - 1);
  return dotted;
}

MODEL const char *inet_ntop(int family, const void *address, char *text, unsigned room) {
  enum { NO_ROOM = 28, NO_SUCH_FAMILY = 97 };
  if (family != INTERNET_4 && family != INTERNET_6) return fail_with(NO_SUCH_FAMILY), (char *)0;
  unsigned needed = family == INTERNET_4 ? ROOM_FOR_4 : ROOM_FOR_6;
  __ipsmp_outputs(address, family == INTERNET_4 ? 4 : 16);
  if (room < needed && (!room || __ipsmp_approximate("the text of an address"))) return fail_with(NO_ROOM), (char *)0;
  approximate_text(text, room < needed ? room : needed);
  return text;
}
