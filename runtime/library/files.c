/* Files by descriptor, and directories. A file may hold anything, and any call on one may fail. */
#include "transfers.h"

/* An absolute path needs no folder. */
static int open_in(int folder, const char *path) {
  enum { CURRENT_FOLDER = -100 };
  if (folder == CURRENT_FOLDER || !__ipsmp_is_strict() || *path == '/') return new_descriptor();
  return fails_on(folder) ? -1 : issue_descriptor(OPEN);
}

MODEL int open(const char *path, int flags, ...) { return new_descriptor(); }
MODEL int open64(const char *path, int flags, ...) { return new_descriptor(); }
MODEL int openat(int folder, const char *path, int flags, ...) { return open_in(folder, path); }
MODEL int openat64(int folder, const char *path, int flags, ...) { return open_in(folder, path); }
MODEL int creat(const char *path, unsigned mode) { return new_descriptor(); }
MODEL int creat64(const char *path, unsigned mode) { return new_descriptor(); }
MODEL int epoll_create(int size) { return new_descriptor(); }
MODEL int epoll_create1(int flags) { return new_descriptor(); }
MODEL int pipe(int ends[2]) { return new_pair(ends); }
MODEL int pipe2(int ends[2], int flags) { return new_pair(ends); }
MODEL int dup(int descriptor) { return fails_on(descriptor) ? -1 : issue_descriptor(OPEN); }

static int duplicate_as(int descriptor, int copy) {
  if (fails_on(copy < 0 ? copy : descriptor)) return -1;
  if (copy != descriptor) claim_descriptor(copy), set_life(copy, ADOPTED);
  return copy;
}

MODEL int dup2(int descriptor, int copy) { return duplicate_as(descriptor, copy); }
MODEL int dup3(int descriptor, int copy, int flags) { return duplicate_as(descriptor, copy); }

static int duplicate_from(int descriptor, int least) {
  enum { MOST_DESCRIPTORS = 1 << 30 };
  if ((unsigned)least >= MOST_DESCRIPTORS ? fail_with(INVALID) : fails_on(descriptor)) return -1;
  return issue_descriptor_from(least, OPEN);
}

/* ipsmp calls these for F_DUPFD. */
MODEL int __ipsmp_fcntl(int descriptor, int least) { return duplicate_from(descriptor, least); }
MODEL int __ipsmp_fcntl64(int descriptor, int least) { return duplicate_from(descriptor, least); }

/* Linux releases the descriptor even if it reports an error. */
MODEL int close(int descriptor) {
  int status = status_of(descriptor);
  set_life(descriptor, CLOSED);
  return status;
}

static ssize_t write_file(int descriptor, size_t count) { return change_mapping_of(descriptor), give(descriptor, count); }

MODEL int fsync(int descriptor) { return status_of(descriptor); }
MODEL ssize_t write(int descriptor, const void *bytes, size_t count) { return write_file(descriptor, count); }
MODEL ssize_t pwrite(int descriptor, const void *bytes, size_t count, long offset) { return write_file(descriptor, count); }
MODEL ssize_t pwrite64(int descriptor, const void *bytes, size_t count, long long offset) { return write_file(descriptor, count); }
MODEL ssize_t writev(int descriptor, const struct piece *pieces, int count) { return change_mapping_of(descriptor), give_pieces(descriptor, pieces, count); }
MODEL ssize_t read(int descriptor, void *buffer, size_t count) { return get(descriptor, buffer, count); }
MODEL ssize_t pread(int descriptor, void *buffer, size_t count, long offset) { return get(descriptor, buffer, count); }
MODEL ssize_t pread64(int descriptor, void *buffer, size_t count, long long offset) { return get(descriptor, buffer, count); }
MODEL ssize_t readv(int descriptor, const struct piece *pieces, int count) { return get_pieces(descriptor, pieces, count); }

MODEL ssize_t getrandom(void *buffer, size_t count, unsigned flags) {
  enum { MOST_IN_FULL = 256, FROM_BLOCKING_SOURCE = 2 };
  if (may_fail()) return -1;
  if (count > MOST_IN_FULL || flags & FROM_BLOCKING_SOURCE) return fill_start(buffer, count);
  __ipsmp_choose_bytes(buffer, count);
  return count;
}

/* It stores no terminator. */
MODEL ssize_t readlink(const char *path, char *target, size_t size) {
  if (!size ? fail_with(INVALID) : may_fail()) return -1;
  size_t length = part_of(size - 1) + 1;
  __ipsmp_approximate_bytes("the library function `readlink`", target, length);
  return length;
}

/* Whether the name ends in the six letters to replace. */
static int fill_template(char *name) {
  enum { LETTERS = 6 };
  size_t length = length_of(name);
  if (length < LETTERS) return 0;
  char *end = name + length - LETTERS;
  if (end[0] != 'X' || end[1] != 'X' || end[2] != 'X' || end[3] != 'X' || end[4] != 'X' || end[5] != 'X') return 0;
  for (int i = 0; i < LETTERS; i++) {
    int letter = __ipsmp_choose_byte();
    end[i] = digit_value(letter) < 36 ? letter : 'a';
  }
  return 1;
}

static int open_temporary(char *name) { return fill_template(name) ? (may_change_errno(), new_descriptor()) : -fail_with(INVALID); }

MODEL int mkstemp(char *name) { return open_temporary(name); }
MODEL int mkstemp64(char *name) { return open_temporary(name); }
MODEL char *mkdtemp(char *name) { return (fill_template(name) ? (may_change_errno(), may_fail()) : fail_with(INVALID)) ? 0 : name; }

/* An open directory is a block that holds its latest entry, at any of some places. This is the size of `struct dirent64`, and
 * where its name starts. */
enum { ENTRY_SIZE = 280, NAME_OF_ENTRY64 = 19, NAME_OF_ENTRY = 2 * sizeof(long) + 3, LONGEST_NAME = 255 };
enum { LAST_PLACE = 31 * 8, DIRECTORY_SIZE = LAST_PLACE + ENTRY_SIZE };

MODEL void *opendir(const char *path) { return may_fail() ? 0 : (take_lowest(0), __ipsmp_allocate_as(BY_OPENDIR, DIRECTORY_SIZE)); }

MODEL int closedir(void *directory) {
  __ipsmp_release_as(BY_OPENDIR, directory);
  return may_fail() ? -1 : 0;
}

static void *next_entry(char *directory, int name) {
  if (may_fail() || __ipsmp_choose_int()) return 0;
  __ipsmp_approximate_bytes("an entry of a directory", directory, DIRECTORY_SIZE);
  char *entry = directory + (__ipsmp_choose_byte() & LAST_PLACE);
  entry[name + LONGEST_NAME] = 0;
  return entry;
}

MODEL void *readdir(void *directory) { return next_entry(directory, NAME_OF_ENTRY); }
MODEL void *readdir64(void *directory) { return next_entry(directory, NAME_OF_ENTRY64); }

/* `struct pollfd`. */
struct interest {
  int descriptor;
  short wanted, seen;
};

MODEL int poll(struct interest *interests, unsigned long count, int timeout) {
  if (count > __PTRDIFF_MAX__ / sizeof *interests) return -fail_with(INVALID);
  __ipsmp_reads(interests, count * sizeof *interests);
  int fails = may_fail();
  if (fails && __ipsmp_errno != INTERRUPTED) return -1;
  for (unsigned long i = 0; i < count; i++) {
    if (interests[i].descriptor >= 0) __ipsmp_escapes(0, interests[i].wanted);
    interests[i].seen = __ipsmp_approximate("the library function `poll`");
  }
  if (fails) return -1;
  unsigned ready = __ipsmp_approximate("the library function `poll`") & __INT_MAX__;
  return ready < count ? ready : count;
}

static void select_from(long *set, size_t size) {
  if (!set) return;
  __ipsmp_outputs(set, size);
  __ipsmp_approximate_bytes("the library function `select`", set, size);
}

MODEL int select(int count, long *readable, long *writable, long *faulty, long *timeout) {
  enum { BITS = 8 * sizeof(long) };
  if (count < 0) return -fail_with(INVALID);
  size_t size = ((size_t)count + BITS - 1) / BITS * sizeof(long);
  select_from(readable, size), select_from(writable, size), select_from(faulty, size), select_from(timeout, 2 * sizeof(long));
  return may_fail() ? -1 : __ipsmp_approximate("the library function `select`") & __INT_MAX__;
}
