/* `std::cin`, `std::cout` and their like, as libstdc++ lays them out. Input may hold anything, and output has no effect.
 * No other stream can be constructed. These replace what the headers define too. */
#include "texts.h"

enum { BAD = 1, AT_END = 2, FAILED = 4 };
enum { DECIMAL = 2, SKIPS_SPACE = 0x1000, FLUSHES_EACH = 0x2000 };

/* What the program cannot follow, such as a stream's buffer. */
extern char _IO_opaque[1024];

/* `std::basic_ios`. */
struct ios {
  const void *table;
  ssize_t precision, width;
  int flags, thrown_states, state;
  void *callbacks;
  struct {
    void *pointer;
    long number;
  } words[9];
  int word_count;
  void *further_words, *locale, *tied;
  char fill;
  _Bool has_fill;
  void *buffer, *facets[3];
};

struct istream {
  const ssize_t *table;
  ssize_t last_count;
  struct ios ios;
};

struct ostream {
  const ssize_t *table;
  struct ios ios;
};

/* The place of a virtual base lies three words before what an object points to. */
static const ssize_t istream_table[3] = {__builtin_offsetof(struct istream, ios)}, ostream_table[3] = {__builtin_offsetof(struct ostream, ios)};

#define IOS(more_flags)                                                                                                \
  {_IO_opaque, 6, 0, DECIMAL | SKIPS_SPACE | more_flags, .locale = _IO_opaque, .tied = _IO_opaque, .fill = ' ', .has_fill = 1, \
   .buffer = _IO_opaque, .facets = {_IO_opaque, _IO_opaque, _IO_opaque}}

MODEL struct istream _ZSt3cin = {istream_table + 3, 0, IOS(0)};
MODEL struct ostream _ZSt4cout = {ostream_table + 3, IOS(0)}, _ZSt4cerr = {ostream_table + 3, IOS(FLUSHES_EACH)}, _ZSt4clog = {ostream_table + 3, IOS(0)};

MODEL void _ZNSt9basic_iosIcSt11char_traitsIcEE5clearESt12_Ios_Iostate(struct ios *ios, int state) {
  if (ios->thrown_states) __ipsmp_unsupported("a stream that throws exceptions");
  ios->state = state;
}

MODEL char _ZNKSt9basic_iosIcSt11char_traitsIcEE5widenEc(const struct ios *ios, char character) { return character; }

MODEL _Bool _ZNSt8ios_base15sync_with_stdioEb(_Bool is_wanted) {
  static _Bool is_apart;
  _Bool was_apart = is_apart;
  is_apart |= !is_wanted;
  return !was_apart;
}

/* ipsmp calls this for a `<<` that it lowers itself, which may apply a manipulator. */
int __ipsmp_check_insertion(struct ostream *stream) {
  __ipsmp_inside();
  struct ios *ios = &stream->ios;
  ios->precision = __ipsmp_approximate_long("the format of a stream"), ios->width = __ipsmp_approximate_long("the format of a stream");
  ios->flags = __ipsmp_approximate("the format of a stream"), ios->fill = __ipsmp_approximate("the format of a stream");
  ios->state |= __ipsmp_approximate("whether output fails") & (BAD | FAILED);
  TOUCH(&ios->state);
  return 0;
}

static struct ostream *insert(struct ostream *stream) {
  __ipsmp_inside();
  stream->ios.width = 0, stream->ios.state |= __ipsmp_approximate("whether output fails") & (BAD | FAILED);
  TOUCH(&stream->ios.state);
  return stream;
}

#define INSERTION(name, type) MODEL struct ostream *name(struct ostream *stream, type value) { return __ipsmp_escapes(0, value), insert(stream); }
#define INSERTION_OF(code, type) INSERTION(_ZNSo9_M_insertI##code##EERSoT_, type)
INSERTION(_ZNSolsEi, int) INSERTION(_ZNSolsEs, short) INSERTION(_ZNSo3putEc, char)
INSERTION_OF(b, _Bool) INSERTION_OF(l, long) INSERTION_OF(m, unsigned long) INSERTION_OF(x, long long) INSERTION_OF(y, magnitude)
INSERTION_OF(d, double) INSERTION_OF(PKv, const void *)

MODEL struct ostream *_ZNSo5flushEv(struct ostream *stream) { return insert(stream); }

/* The last letter of these names is that of `streamsize`. */
#if __SIZEOF_LONG__ == 8
#define WITH_COUNT(name) name##l
#define WITH_COUNT_BEFORE(name, rest) name##l##rest
#define NEW _Znwm
#else
#define WITH_COUNT(name) name##i
#define WITH_COUNT_BEFORE(name, rest) name##i##rest
#define NEW _Znwj
#endif

#define WRITING(name) MODEL struct ostream *WITH_COUNT(name)(struct ostream *stream, const char *text, ssize_t count) { return __ipsmp_outputs(text, count), insert(stream); }
WRITING(_ZNSo5writeEPKc) WRITING(_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_)

static void add_state(struct istream *stream, int state) { stream->ios.state |= state; }
static void may_meet_end(struct istream *stream) { add_state(stream, __ipsmp_choose_byte() & AT_END); }

/* A stream that is not good reads nothing, and one that meets its end or an error stays so. */
static int is_ready(struct istream *stream) {
  if (stream != &_ZSt3cin) __ipsmp_unsupported("input from a C++ stream other than `std::cin`");
  may_change_errno();
  if (stream->ios.state) add_state(stream, FAILED);
  return !stream->ios.state;
}

static int has_more(struct istream *stream) {
  int trouble = __ipsmp_choose_byte();
  if (trouble & 1) add_state(stream, FAILED | (trouble == RARE + 1 ? BAD : AT_END));
  return !stream->ios.state;
}

static int starts_input(struct istream *stream) { return is_ready(stream) && has_more(stream); }

/* A text that is no number gives 0, and one that is too large the nearest limit. */
#define EXTRACTION(name, type, least, most, is_possible)                                                               \
  MODEL struct istream *name(struct istream *stream, type *target) {                                                   \
    __ipsmp_writes(target, sizeof *target);                                                                            \
    if (!starts_input(stream)) return stream;                                                                          \
    type value;                                                                                                        \
    __ipsmp_choose_bytes(&value, sizeof value);                                                                        \
    if (!(is_possible)) value = 0;                                                                                     \
    if (__ipsmp_choose_byte() & 1) value = value == (most) || value == (least) ? value : 0, add_state(stream, FAILED); \
    *target = value;                                                                                                   \
    return may_meet_end(stream), stream;                                                                               \
  }
#define EXTRACTION_OF(code, ...) EXTRACTION(_ZNSi10_M_extractI##code##EERSiRT_, __VA_ARGS__)
EXTRACTION(_ZNSirsERi, int, -__INT_MAX__ - 1, __INT_MAX__, 1) EXTRACTION(_ZNSirsERs, short, -__SHRT_MAX__ - 1, __SHRT_MAX__, 1)
EXTRACTION_OF(l, long, -__LONG_MAX__ - 1, __LONG_MAX__, 1) EXTRACTION_OF(x, long long, -__LONG_LONG_MAX__ - 1, __LONG_LONG_MAX__, 1)
EXTRACTION_OF(t, unsigned short, 0, 0xffff, 1) EXTRACTION_OF(j, unsigned, 0, -1U, 1) EXTRACTION_OF(m, unsigned long, 0, -1UL, 1)
EXTRACTION_OF(y, magnitude, 0, -1ULL, 1) EXTRACTION_OF(b, unsigned char, 0, 1, value <= 1)
EXTRACTION_OF(f, float, -__FLT_MAX__, __FLT_MAX__, __builtin_fabsf(value) <= __FLT_MAX__)
EXTRACTION_OF(d, double, -__DBL_MAX__, __DBL_MAX__, __builtin_fabs(value) <= __DBL_MAX__)

MODEL struct istream *_ZStrsIcSt11char_traitsIcEERSt13basic_istreamIT_T0_ES6_RS3_(struct istream *stream, char *target) {
  if (!starts_input(stream)) return stream;
  char character = __ipsmp_choose_byte();
  *target = stream->ios.flags & SKIPS_SPACE && is_space(character) ? 'a' : character;
  return stream;
}

MODEL int _ZNSi3getEv(struct istream *stream) { return (stream->last_count = starts_input(stream)) ? __ipsmp_choose_byte() : -1; }

MODEL struct istream *_ZNSi3getERc(struct istream *stream, char *target) {
  if ((stream->last_count = starts_input(stream))) *target = __ipsmp_choose_byte();
  return stream;
}

static struct istream *skip_input(struct istream *stream, ssize_t most) {
  stream->last_count = 0;
  if (!is_ready(stream) || most <= 0) return stream;
  stream->last_count = choose_between(0, most);
  if (!stream->last_count) add_state(stream, AT_END);
  else if (most > 1) may_meet_end(stream);
  return stream;
}

MODEL struct istream *_ZNSi6ignoreEv(struct istream *stream) { return skip_input(stream, 1); }
MODEL struct istream *WITH_COUNT(_ZNSi6ignoreE)(struct istream *stream, ssize_t most) { return skip_input(stream, most); }
MODEL struct istream *WITH_COUNT_BEFORE(_ZNSi6ignoreE, i)(struct istream *stream, ssize_t most, int last) { return skip_input(stream, most); }

MODEL struct istream *_ZSt2wsIcSt11char_traitsIcEERSt13basic_istreamIT_T0_ES6_(struct istream *stream) {
  if (is_ready(stream)) may_meet_end(stream);
  return stream;
}

/* A line that does not fit makes the stream fail. */
MODEL struct istream *WITH_COUNT_BEFORE(_ZNSi7getlineEPc, c)(struct istream *stream, char *line, ssize_t room, char delimiter) {
  size_t length = 0;
  stream->last_count = 0;
  if (room > 0) __ipsmp_writes(line, room);
  if (starts_input(stream)) {
    length = room > 0 ? choose_between(0, room - 1) : 0;
    if (length + 1 >= room && __ipsmp_choose_byte() & 1) add_state(stream, FAILED);
    else if (length) may_meet_end(stream);
    stream->last_count = length + !stream->ios.state;
  }
  if (room > 0) avoid_character(choose_text(line, length), length, delimiter);
  return stream;
}

static void avoid_spaces(char *word, size_t length) {
  if (__ipsmp_is_summarised()) return;
  for (size_t at = 0; at < length; at++) word[at] |= ((word[at] == ' ') | ((unsigned)(word[at] - '\t') <= '\r' - '\t')) << 6;
}

/* It uses up the stream's width. Without the skipping of spaces, a word may be empty. */
static size_t length_of_word(struct istream *stream, size_t most, int has_terminator) {
  if (stream->ios.width > 0 && stream->ios.width - has_terminator < most) most = stream->ios.width - has_terminator;
  size_t length = choose_between(most && stream->ios.flags & SKIPS_SPACE, most);
  stream->ios.width = 0;
  if (length) may_meet_end(stream);
  else add_state(stream, FAILED);
  return length;
}

MODEL void WITH_COUNT(_ZSt17__istream_extractRSiPc)(struct istream *stream, char *word, ssize_t room) {
  if (!starts_input(stream)) return;
  size_t length = length_of_word(stream, room > LONGEST_TEXT ? LONGEST_TEXT : room - 1, 1);
  avoid_spaces(choose_text(word, length), length);
}

/* `std::string`. */
struct string {
  char *text;
  size_t length;
  union {
    char short_text[16];
    size_t capacity;
  };
};

void *NEW(size_t size);
void _ZdlPv(void *block);

static char *choose_string(struct string *string, size_t length) {
  int is_short = string->text == (char *)string + __builtin_offsetof(struct string, short_text);
  size_t capacity = is_short ? sizeof string->short_text - 1 : string->capacity;
  if (length > capacity) {
    capacity = choose_between(length, 2 * length);
    char *larger = NEW(capacity + 1);
    if (!is_short) _ZdlPv(string->text);
    string->text = larger, string->capacity = capacity;
  }
  string->length = length;
  return choose_text(string->text, length);
}

MODEL struct istream *_ZStrsIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EE(struct istream *stream, struct string *word) {
  if (!starts_input(stream)) return stream;
  size_t length = length_of_word(stream, LONGEST_TEXT / 2, 0);
  avoid_spaces(choose_string(word, length), length);
  return stream;
}

MODEL struct istream *_ZSt7getlineIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__cxx1112basic_stringIS4_S5_T1_EES4_(struct istream *stream, struct string *line, char delimiter) {
  if (!is_ready(stream)) return stream;
  size_t length = has_more(stream) ? choose_between(0, LONGEST_TEXT / 2) : 0;
  avoid_character(choose_string(line, length), length, delimiter);
  if (length) may_meet_end(stream);
  return stream;
}
