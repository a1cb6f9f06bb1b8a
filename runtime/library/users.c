/* Users and groups. Any may exist, with strings of any length. A call may overwrite the entry of the one before. */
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

static char *text_in_place_of(char *earlier, size_t least) {
  overwrite_entry(earlier);
  return lasting_text(least);
}

static char *name_in_place_of(char *earlier, const char *wanted) {
  if (!wanted) return text_in_place_of(earlier, 1);
  size_t size = length_of(wanted) + 1;
  char *name = __builtin_memcpy(__ipsmp_allocate_for_ever(size), wanted, size);
  overwrite_entry(earlier);
  return name;
}

static struct user *find_user(const char *name, unsigned number) {
  static struct user user;
  if (lacks_entry()) return 0;
  user.name = name_in_place_of(user.name, name), user.password = text_in_place_of(user.password, 0);
  user.number = number, user.group = __ipsmp_choose_int();
  user.description = text_in_place_of(user.description, 0), user.home = text_in_place_of(user.home, 0);
  user.shell = text_in_place_of(user.shell, 0);
  return &user;
}

static struct group *find_group(const char *name, unsigned number) {
  enum { MOST_MEMBERS = 1 << 24 };
  static struct group group;
  if (lacks_entry()) return 0;
  group.name = name_in_place_of(group.name, name), group.password = text_in_place_of(group.password, 0);
  group.number = number;
  overwrite_entry(group.members);
  size_t count = choose_between(0, MOST_MEMBERS);
  group.members = __ipsmp_allocate_for_ever((count + 1) * sizeof *group.members);
  for (size_t at = 0; at < count; at++) group.members[at] = lasting_text(1);
  return &group;
}

MODEL struct user *getpwuid(unsigned number) { return find_user(0, number); }
MODEL struct user *getpwnam(const char *name) { return find_user(name, __ipsmp_choose_int()); }
MODEL struct user *getpwent(void) { return find_user(0, __ipsmp_choose_int()); }
MODEL struct group *getgrgid(unsigned number) { return find_group(0, number); }
MODEL struct group *getgrnam(const char *name) { return find_group(name, __ipsmp_choose_int()); }
MODEL struct group *getgrent(void) { return find_group(0, __ipsmp_choose_int()); }

MODEL char *getlogin(void) {
  static char *name;
  return may_fail() ? 0 : (name = text_in_place_of(name, 1));
}
