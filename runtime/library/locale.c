/* Locales and translations. The other models know only the locale "C", so a program that depends on them and may
 * choose another gets no proof. A counterexample takes the environment to name none. */
#include "texts.h"

#define USES(model) __ipsmp_is_called(#model)
#define CLASSIFIES                                                                                                     \
  (USES(__ctype_b_loc) || USES(isalpha) || USES(isalnum) || USES(isupper) || USES(islower) || USES(isspace) ||         \
   USES(isblank) || USES(isprint) || USES(isgraph) || USES(ispunct) || USES(iscntrl))
#define KNOWS_CASES                                                                                                    \
  (USES(__ctype_tolower_loc) || USES(__ctype_toupper_loc) || USES(tolower) || USES(toupper) || USES(strcasecmp) ||     \
   USES(strncasecmp) || USES(strcasestr))
#define DEPENDS_ON_LOCALE                                                                                              \
  (CLASSIFIES || KNOWS_CASES || USES(strcoll) || USES(strtod) || USES(strtof) || USES(atof) || USES(localeconv) ||     \
   USES(__ctype_get_mb_cur_max) || USES(mbrtowc) || USES(mbsinit) || USES(nl_langinfo) ||                              \
   USES(__strtod_internal) || USES(__strtof_internal))

static _Bool may_translate;

static int names_plain_locale(const char *name) {
  if (name[0] == 'C') return !name[1];
  return name[0] == 'P' && name[1] == 'O' && name[2] == 'S' && name[3] == 'I' && name[4] == 'X' && !name[5];
}

/* Any one name that `setlocale` has returned. Each is a mapping, since that never leaks, and `free` refuses it. */
static char *watched_name;

static char *name_of_locale(void) {
  size_t length = choose_between(1, LONGEST_TEXT);
  char *name = __ipsmp_choose_pages(length + 1);
  name[length] = 0;
  return __ipsmp_read_only(watch_part(&watched_name, name));
}

/* glibc frees the name of a locale that is no longer in use. */
static void leave_locale(void) {
  if (!watched_name || !__ipsmp_is_strict() || !MAY_HAPPEN("whether `setlocale` frees the name of an earlier locale")) return;
  __ipsmp_release_as(BY_MMAP, watched_name);
  watched_name = 0;
}

MODEL char *setlocale(int category, const char *name) {
  enum { LAST_CATEGORY = 12 };
  if ((unsigned)category > LAST_CATEGORY) return fail_with(INVALID), (char *)0;
  if (name && names_plain_locale(name)) return leave_locale(), "C";
  if (name) {
    may_change_errno();
    if (may_fail()) return 0;
    if (*name || __ipsmp_choose_byte() == RARE) {
      if (__ipsmp_is_strict() && DEPENDS_ON_LOCALE) __ipsmp_unsupported("a locale other than \"C\" in a program that depends on it");
      may_translate = 1;
    }
    leave_locale();
  }
  return may_translate ? name_of_locale() : "C";
}

MODEL size_t __ctype_get_mb_cur_max(void) { return 1; }

MODEL int mbsinit(const int *state) { return !state || !*state; }

/* Versions of glibc differ on the bytes above ASCII. */
MODEL size_t mbrtowc(__WCHAR_TYPE__ *wide, const unsigned char *text, size_t size, const int *state) {
  enum { INCOMPLETE = -2, LAST_OF_ASCII = 0x7f, ILLEGAL_SEQUENCE = 84 };
  if (state && *state) __ipsmp_unsupported("`mbrtowc` in the middle of a character");
  if (!text) return 0;
  if (!size) return INCOMPLETE;
  if (*text > LAST_OF_ASCII && __ipsmp_approximate("whether a byte above ASCII is a character")) return -fail_with(ILLEGAL_SEQUENCE);
  if (wide) *wide = *text;
  return *text != 0;
}

MODEL char *nl_langinfo(int item) {
  enum { CHARACTER_SET = 14, ROOM = 64 };
  if (item == CHARACTER_SET) return "ANSI_X3.4-1968";
  char *text = __ipsmp_allocate_for_ever(ROOM);
  __ipsmp_approximate_bytes("the library function `nl_langinfo`", text, ROOM - 1);
  return __ipsmp_read_only(text);
}

MODEL const void *localeconv(void) {
  enum { NONE = __SCHAR_MAX__ };
  static const struct {
    const char *texts[10];
    char numbers[14];
  } conventions = {{".", "", "", "", "", "", "", "", "", ""}, {[0 ... 13] = (char)-1 < 0 ? NONE : -1}};
  return &conventions;
}

/* Whether there is a translation is not known, so no counterexample may take one. */
static char *translate(const char *message) {
  return may_translate && MAY_HAPPEN("the translation of a message") ? __ipsmp_read_only(lasting_text(0)) : (char *)message;
}

MODEL char *gettext(const char *message) { return translate(message); }
MODEL char *dgettext(const char *domain, const char *message) { return translate(message); }
MODEL char *dcgettext(const char *domain, const char *message, int category) { return translate(message); }
MODEL char *ngettext(const char *one, const char *several, unsigned long count) { return translate(count == 1 ? one : several); }

static char *any_setting(void) {
  enum { MOST_SHOWN = 4096 };
  char *text = __ipsmp_allocate_for_ever(MOST_SHOWN);
  if (may_fail()) return 0;
  __ipsmp_approximate_bytes("the name or the folder of a domain of messages", text, MOST_SHOWN - 1);
  return __ipsmp_read_only(text);
}

MODEL char *textdomain(const char *domain) { return any_setting(); }
MODEL char *bindtextdomain(const char *domain, const char *folder) { return any_setting(); }
