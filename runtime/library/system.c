/* What the system says of itself. Texts are approximated, but each ends within its bounds. */
#include "texts.h"

/* Of all limits, only the size of a page is modelled. */
MODEL long sysconf(int name) {
  enum { PAGE_SIZE = 30 };
  if (name == PAGE_SIZE) return 4096;
  __ipsmp_errno = __ipsmp_approximate("`errno` after `sysconf`");
  return __ipsmp_approximate_long("the library function `sysconf`");
}

MODEL unsigned long getauxval(unsigned long type) {
  enum { PAGE_SIZE = 6 };
  if (type != PAGE_SIZE) __ipsmp_unsupported("`getauxval` of anything but the size of a page");
  return 4096;
}

MODEL unsigned gnu_dev_major(magnitude device) { return (device >> 8 & 0xfff) | (device >> 32 & 0xfffff000); }
MODEL unsigned gnu_dev_minor(magnitude device) { return (device & 0xff) | (device >> 12 & 0xffffff00); }

MODEL magnitude gnu_dev_makedev(unsigned major, unsigned minor) {
  return (major & 0xfffULL) << 8 | (major & 0xfffff000ULL) << 32 | (minor & 0xff) | (minor & 0xffffff00ULL) << 12;
}

MODEL int getrlimit(unsigned resource, unsigned long limits[2]) {
  enum { RESOURCES = 16 };
  if (resource >= RESOURCES) return -fail_with(INVALID);
  __ipsmp_approximate_bytes("the library function `getrlimit`", limits, 2 * sizeof(long));
  return 0;
}

MODEL int getrusage(int who, long *usage) {
  enum { CHILDREN = -1, THREAD = 1, MEMBERS = 18 };
  if (who < CHILDREN || who > THREAD) return -fail_with(INVALID);
  __ipsmp_approximate_bytes("the library function `getrusage`", usage, MEMBERS * sizeof(long));
  return 0;
}

enum { LONGEST_SYSTEM_NAME = 64 };

MODEL int uname(char names[6][LONGEST_SYSTEM_NAME + 1]) {
  enum { END = LONGEST_SYSTEM_NAME };
  __ipsmp_approximate_bytes("the library function `uname`", names, 6 * sizeof *names);
  names[0][END] = names[1][END] = names[2][END] = names[3][END] = names[4][END] = names[5][END] = 0;
  return 0;
}

/* A name that does not fit is cut short, and has no terminator. */
MODEL int gethostname(char *name, size_t size) {
  enum { NAME_TOO_LONG = 36 };
  size_t length = __ipsmp_choose_byte();
  if (length > LONGEST_SYSTEM_NAME) length = LONGEST_SYSTEM_NAME;
  __ipsmp_approximate_bytes("the library function `gethostname`", name, length < size ? length : size);
  if (length >= size) return -fail_with(NAME_TOO_LONG);
  name[length] = 0;
  return 0;
}

/* With no child to report, it leaves the status as it is. */
MODEL int waitpid(int process, int *status, int options) {
  enum { NO_HANG = 1 };
  if (may_fail()) return -1;
  if (options & NO_HANG && __ipsmp_choose_byte() & 1) return 0;
  if (status) *status = __ipsmp_approximate("the library function `waitpid`");
  return __builtin_elementwise_max(__ipsmp_approximate("the library function `waitpid`"), 1);
}

static char *any_message(void) {
  __ipsmp_inside();
  enum { LONGEST_MESSAGE = 49 };
  if (__ipsmp_is_called("setlocale") && MAY_HAPPEN("the translation of a message")) return __ipsmp_read_only(lasting_text(0));
  /* A later text may overwrite an earlier one, or stand apart from it. */
  static char messages[64][64];
  static _Bool has_earlier;
  char *message = (char *)messages + (has_earlier ? __ipsmp_approximate("the text for an error or a signal") & 63 * sizeof *messages : 0);
  has_earlier = 1, message[LONGEST_MESSAGE] = 0;
  __ipsmp_approximate_bytes("the text for an error or a signal", message, LONGEST_MESSAGE);
  return __ipsmp_read_only(message);
}

MODEL char *strerror(int error) { return any_message(); }
MODEL char *strsignal(int signal) { return any_message(); }
MODEL char *gai_strerror(int error) { return any_message(); }

/* GNU's uses the buffer only for a number that it does not know. */
MODEL char *strerror_r(int error, char *text, size_t room) {
  enum { FIRST_GAP = 41, SECOND_GAP = 58 };
  if (error >= 0 && error <= LAST_ERROR && error != FIRST_GAP && error != SECOND_GAP) return any_message();
  if (room) approximate_text(text, room);
  return text;
}

/* POSIX's cuts the text short if it must. */
MODEL int __xpg_strerror_r(int error, char *text, size_t room) {
  if (room) approximate_text(text, room);
  return __ipsmp_approximate("the library function `strerror_r`");
}

/* glibc keeps the pointer that `openlog` is given, and makes no copy. */
static const char *log_name;

static void set_log_name(const char *name) {
  __ipsmp_inside();
  log_name = name;
  TOUCH(&log_name);
}

static const char *name_of_log(void) {
  __ipsmp_inside();
  const char *name = log_name;
  TOUCH(&log_name);
  return name;
}

MODEL void openlog(const char *name, int options, int facility) { if (name) set_log_name(name); }
MODEL void closelog(void) { set_log_name(0); }

/* ipsmp calls this before `syslog`. */
int __ipsmp_check_log(void) {
  const char *name = name_of_log();
  if (name) __ipsmp_reads(name, 1);
  return 0;
}
