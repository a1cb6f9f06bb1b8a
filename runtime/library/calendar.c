/* Dates. The time zone is unknown, so each field is approximated within the range that C gives it. */
#include "threads.h"

struct tm {
  int second, minute, hour, day, month, year, weekday, day_of_year, is_summer;
#ifdef __linux__
  long offset;
  const char *zone;
#endif
};

#ifdef __linux__
typedef long time_t;
#else
typedef long long time_t;
#endif

/* It does not branch, so a run can go on with the unknown value. */
static int within(int least, int most) {
  return __builtin_elementwise_min(__builtin_elementwise_max(__ipsmp_approximate("a field of a date"), least), most);
}

static const char *name_of_zone(void) {
  __ipsmp_inside();
  /* Two dates may share a name, or have different ones. */
  static char zones[8][16];
  __ipsmp_approximate_bytes("the name of a time zone", zones, sizeof zones);
  zones[0][15] = zones[1][15] = zones[2][15] = zones[3][15] = zones[4][15] = zones[5][15] = zones[6][15] = zones[7][15] = 0;
  return (char *)zones + (__ipsmp_approximate("the name of a time zone") & 7 * sizeof *zones);
}

static void approximate_within_year(struct tm *date) {
  date->second = within(0, 60), date->minute = within(0, 59), date->hour = within(0, 23);
  date->day = within(1, 31), date->month = within(0, 11), date->weekday = within(0, 6), date->day_of_year = within(0, 365);
}

static struct tm *break_down(long long time, struct tm *date) {
  int is_far = time < -(1LL << 53) || time > 1LL << 53;
  /* A run stops at the first approximation, and must meet a race before that. */
  __ipsmp_writes(date, sizeof *date);
  may_change_errno();
  if (is_far && __ipsmp_approximate("the date of a time whose year may not fit an `int`")) {
    __ipsmp_approximate_bytes("the date of a time whose year may not fit an `int`", date, sizeof *date);
    return fail_with(TOO_LARGE), (struct tm *)0;
  }
  approximate_within_year(date);
  /* A year has more than 2^24 seconds, and 0 stands for 1900. */
  date->year = is_far ? __ipsmp_approximate("a field of a date") : within(time < 0 ? -(1 << 30) : 69, time < 1LL << 32 ? 206 : 1 << 30);
  date->is_summer = within(-1, 1);
#ifdef __linux__
  date->offset = __ipsmp_approximate("a field of a date"), date->zone = name_of_zone();
#endif
  return date;
}

static struct tm shared;

MODEL struct tm *gmtime(const time_t *time) { return break_down(*time, &shared); }
MODEL struct tm *localtime(const time_t *time) { return break_down(*time, &shared); }
MODEL struct tm *gmtime_r(const time_t *time, struct tm *date) { return break_down(*time, date); }
MODEL struct tm *localtime_r(const time_t *time, struct tm *date) { return break_down(*time, date); }

static time_t normalise_date(struct tm *date) {
  __ipsmp_escapes(0, date->second, date->minute, date->hour, date->day, date->month, date->year);
  /* It fails only if the year does not fit. */
  int succeeds = sizeof(time_t) == 8 && date->year > -(1 << 29) && date->year < 1 << 29;
  __ipsmp_approximate_bytes("a date that `mktime` has normalised", date, sizeof *date);
  if (succeeds) approximate_within_year(date), date->year = within(-(1 << 30), 1 << 30);
#ifdef __linux__
  date->zone = name_of_zone();
#endif
  __ipsmp_errno = __ipsmp_approximate("the library function `mktime`");
  time_t time;
  __ipsmp_approximate_bytes("the library function `mktime`", &time, sizeof time);
  return time;
}

MODEL time_t mktime(struct tm *date) { return __ipsmp_escapes(0, date->is_summer), normalise_date(date); }
MODEL time_t timegm(struct tm *date) { return normalise_date(date); }

MODEL double difftime(time_t end, time_t start) { return end < start ? -(double)((magnitude)start - end) : (double)((magnitude)end - start); }

static char *approximate_date_text(char *text) {
  for (int at = 0; at < 24; at++) text[at] = within(' ', 'z');
  text[24] = '\n', text[25] = 0;
  return text;
}

/* The text has 24 characters and a new line if the year has four digits, which in any time zone it has for these times. */
static char *describe(long long time, char *text, struct tm *date) {
  if (time < -30610000000 || time > 253402000000) __ipsmp_unsupported("`ctime` of a time whose year may not have four digits");
  break_down(time, date);
  return approximate_date_text(text);
}

static char shared_text[26];

MODEL char *ctime(const time_t *time) { return describe(*time, shared_text, &shared); }

/* The test does not branch on each field, so that it stops a run only once. */
static char *describe_date(const struct tm *date, char *text) {
  __ipsmp_reads(date, sizeof *date), __ipsmp_writes(text, sizeof shared_text);
  int is_normal = ((unsigned)date->second <= 60) & ((unsigned)date->minute <= 59) & ((unsigned)date->hour <= 23) & ((unsigned)date->day <= 31) &
                  ((unsigned)date->month <= 11) & ((unsigned)date->weekday <= 6) & (date->year >= 1000 - 1900) & (date->year <= 9999 - 1900);
  if (!is_normal) __ipsmp_unsupported("`asctime` of a date that is out of range, or whose year does not have four digits");
  return approximate_date_text(text);
}

MODEL char *asctime(const struct tm *date) { return describe_date(date, shared_text); }
MODEL char *asctime_r(const struct tm *date, char *text) { return describe_date(date, text); }

MODEL char *ctime_r(const time_t *time, char *text) { return describe(*time, text, &(struct tm){0}); }

/* The text is approximated. C says that it fits with its terminator, or else the result is 0 and the contents are unknown. */
MODEL size_t strftime(char *text, size_t size, const char *format, const struct tm *date) {
  __ipsmp_errno = __ipsmp_approximate("the library function `strftime`");
  if (!size) return 0;
  size_t length = __ipsmp_approximate_long("the library function `strftime`");
  if (length >= size) return __ipsmp_approximate_bytes("the library function `strftime`", text, size), 0;
  __ipsmp_approximate_bytes("the library function `strftime`", text, length);
  if (__ipsmp_approximate("the library function `strftime`")) return 0;
  text[length] = 0;
  return length;
}
