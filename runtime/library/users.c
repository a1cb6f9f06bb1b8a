/* Users and groups. Any may exist, with strings of any length. A call may overwrite the entry of the one before, even
 * if it finds nothing. */
#include "texts.h"

/* `struct passwd`. */
struct user {
  char *name, *password;
  unsigned number, group;
  char *description, *home, *shell;
};

struct group {
  char *name, *password;
  unsigned number;
  char **members;
};

/* A name that is not found leaves `errno` as it is, or sets it. */
static int lacks_entry(void) { return may_change_errno(), may_fail() || __ipsmp_choose_byte() & 1; }

static char *copy_of_name(const char *name) {
  size_t size = length_of(name) + 1;
  return __builtin_memcpy(__ipsmp_allocate_for_ever(size), name, size);
}

/* In glibc each function has an entry of its own, though POSIX lets them share one. */
enum key { BY_NUMBER, BY_NAME, IN_TURN, KEYS };

static struct user *find_user(enum key key, const char *wanted, unsigned number) {
  static struct user latest, entries[KEYS];
  char *name = key == BY_NAME ? copy_of_name(wanted) : 0;
  overwrite_entry(latest.name), overwrite_entry(latest.password), overwrite_entry(latest.description);
  overwrite_entry(latest.home), overwrite_entry(latest.shell), overwrite_entry(entries);
  if (lacks_entry()) return 0;
  latest.name = key == BY_NAME ? name : lasting_text(1), latest.password = lasting_text(0);
  latest.number = number, latest.group = __ipsmp_choose_int();
  latest.description = lasting_text(0), latest.home = lasting_text(0), latest.shell = lasting_text(0);
  entries[key] = latest;
  return entries + key;
}

static struct group *find_group(enum key key, const char *wanted, unsigned number) {
  enum { MOST_MEMBERS = 1 << 24 };
  static struct group latest, entries[KEYS];
  static char *watched_member;
  char *name = key == BY_NAME ? copy_of_name(wanted) : 0;
  overwrite_entry(latest.name), overwrite_entry(latest.password), overwrite_entry(latest.members);
  overwrite_entry(watched_member), overwrite_entry(entries);
  if (lacks_entry()) return 0;
  latest.name = key == BY_NAME ? name : lasting_text(1), latest.password = lasting_text(0);
  latest.number = number;
  size_t count = choose_between(0, MOST_MEMBERS);
  latest.members = __ipsmp_allocate_for_ever((count + 1) * sizeof *latest.members);
  for (size_t at = 0; at < count; at++) latest.members[at] = watch_part(&watched_member, lasting_text(1));
  entries[key] = latest;
  return entries + key;
}

MODEL struct user *getpwuid(unsigned number) { return find_user(BY_NUMBER, 0, number); }
MODEL struct user *getpwnam(const char *name) { return find_user(BY_NAME, name, __ipsmp_choose_int()); }
MODEL struct user *getpwent(void) { return find_user(IN_TURN, 0, __ipsmp_choose_int()); }
MODEL struct group *getgrgid(unsigned number) { return find_group(BY_NUMBER, 0, number); }
MODEL struct group *getgrnam(const char *name) { return find_group(BY_NAME, name, __ipsmp_choose_int()); }
MODEL struct group *getgrent(void) { return find_group(IN_TURN, 0, __ipsmp_choose_int()); }

MODEL char *getlogin(void) {
  static char *name;
  overwrite_entry(name);
  return may_fail() ? 0 : (name = lasting_text(1));
}
