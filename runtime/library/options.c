/* `getopt` and its long forms, as glibc has them: it passes over operands, and moves them behind the options. */
#include "texts.h"

MODEL char *optarg = 0;
MODEL int optind = 1, opterr = 1, optopt = '?';

/* `struct option`. */
struct long_option {
  const char *name;
  enum { NO_ARGUMENT, NEEDS_ARGUMENT } argument;
  int *flag, value;
};

/* One call. */
struct parsing {
  int count;
  char **words;
  const char *letters;
  const struct long_option *long_options;
  int *found_index;
};

static enum { NOT_STARTED, PERMUTES, STOPS_AT_OPERAND, RETURNS_OPERANDS } ordering;
/* The letters that are left of a word such as `-abc`, or null. */
static char *further_letters;
/* The operands that have been passed over. */
static int first_operand, end_of_operands;
static int faulty_option;

static void start_parsing(const char *letters, int is_posix) {
  if (!optind) optind = 1;
  first_operand = end_of_operands = optind, further_letters = 0;
  /* The environment may hold POSIXLY_CORRECT. */
  if (*letters == '-') ordering = RETURNS_OPERANDS;
  else ordering = *letters == '+' || is_posix || MAY_HAPPEN("whether POSIXLY_CORRECT is set") ? STOPS_AT_OPERAND : PERMUTES;
}

static int is_operand(const char *word) { return word[0] != '-' || !word[1]; }

static void swap_words(char **one, char **other) {
  char *held = *one;
  *one = *other, *other = held;
}

/* Afterwards the operands end at `optind`. */
static void move_operands_up(char **words) {
  if (first_operand == end_of_operands) first_operand = end_of_operands = optind;
  if (end_of_operands == optind) return;
  if (__ipsmp_is_summarised()) {
    do swap_words(words + choose_between(first_operand, optind - 1), words + choose_between(first_operand, optind - 1));
    while (__ipsmp_approximate("the order of the arguments after `getopt`"));
  } else {
    for (int moved = 0; moved < optind - end_of_operands; moved++)
      for (int at = end_of_operands + moved; at > first_operand + moved; at--) swap_words(words + at, words + at - 1);
  }
  first_operand += optind - end_of_operands, end_of_operands = optind;
}

static void pass_operands(int count, char **words) {
  if (!__ipsmp_is_summarised()) {
    while (optind < count && is_operand(words[optind])) optind++;
  } else if (optind < count && is_operand(words[optind])) {
    int later = __ipsmp_approximate("which arguments are options");
    optind = later > optind && later < count && !is_operand(words[later]) ? later : count;
  }
  end_of_operands = optind;
}

/* Whether `optind` is now at a word to read. If not, it is at the first operand. */
static int finds_word(int count, char **words) {
  if (end_of_operands > optind) end_of_operands = optind;
  if (first_operand > optind) first_operand = optind;
  if (ordering == PERMUTES) move_operands_up(words), pass_operands(count, words);
  if (optind < count && words[optind][0] == '-' && words[optind][1] == '-' && !words[optind][2]) {
    optind++;
    move_operands_up(words);
    optind = end_of_operands = count;
  }
  if (optind < count) return 1;
  if (first_operand != end_of_operands) optind = first_operand;
  return 0;
}

static const char *find_letter(const char *letters, char letter) {
  while (*letters && *letters != letter) letters++;
  return *letters ? letters : 0;
}

static int lacks_argument(const char *letters, int option) { return faulty_option = option, *letters == ':' ? ':' : '?'; }

static int read_letter(const struct parsing *call) {
  char letter = *further_letters, *rest = further_letters + 1;
  const char *known = letter == ':' || letter == ';' ? 0 : find_letter(call->letters, letter);
  if (known && letter == 'W' && known[1] == ';' && call->long_options) __ipsmp_unsupported("`W;` among the options of `getopt_long`");
  int takes_argument = known && known[1] == ':';
  further_letters = *rest && !takes_argument ? rest : 0;
  if (!further_letters) optind++;
  if (!known) return faulty_option = letter, '?';
  if (takes_argument && *rest) optarg = rest;
  else if (takes_argument && known[2] != ':') {
    if (optind >= call->count) return lacks_argument(call->letters, letter);
    optarg = call->words[optind++];
  }
  return letter;
}

static int abbreviates(const char *given, size_t length, const char *name) {
  size_t at = 0;
  while (at < length && given[at] == name[at]) at++;
  return at == length;
}

/* An abbreviation that suits several options is ambiguous, unless they do the same and `is_strict` is false. */
static const struct long_option *find_long_option(const struct long_option *option, const char *given, size_t length, int is_strict, int *is_ambiguous) {
  const struct long_option *found = 0;
  for (; option->name; option++) {
    if (__ipsmp_is_summarised()) {
      __ipsmp_reads(option->name, length_of(option->name) + 1);
      if (__ipsmp_approximate("which long option is given")) return option;
    } else if (abbreviates(given, length, option->name)) {
      if (!option->name[length]) return *is_ambiguous = 0, option;
      if (!found) found = option;
      else *is_ambiguous |= is_strict || found->argument != option->argument || found->flag != option->flag || found->value != option->value;
    }
  }
  if (__ipsmp_is_summarised()) *is_ambiguous = __ipsmp_approximate("which long option is given");
  return *is_ambiguous ? 0 : found;
}

static int take_long_option(const struct parsing *call, const struct long_option *option, char *end_of_name) {
  if (*end_of_name && option->argument == NO_ARGUMENT) return faulty_option = option->value, '?';
  if (*end_of_name) optarg = end_of_name + 1;
  else if (option->argument == NEEDS_ARGUMENT) {
    if (optind >= call->count) return lacks_argument(call->letters, option->value);
    optarg = call->words[optind++];
  }
  if (call->found_index) *call->found_index = option - call->long_options;
  if (!option->flag) return option->value;
  *option->flag = option->value;
  return 0;
}

static int read_word(const struct parsing *call, int allows_one_dash) {
  char *word = call->words[optind];
  if (is_operand(word)) return ordering == RETURNS_OPERANDS ? (optarg = word, optind++, 1) : -1;
  int has_two_dashes = word[1] == '-', may_be_letter = allows_one_dash && !has_two_dashes && find_letter(call->letters, word[1]);
  if (call->long_options && (has_two_dashes || (allows_one_dash && (word[2] || !may_be_letter)))) {
    char *name = word + 1 + has_two_dashes;
    size_t length = 0;
    while (name[length] && name[length] != '=') length++;
    int is_ambiguous = 0;
    const struct long_option *option = find_long_option(call->long_options, name, length, allows_one_dash, &is_ambiguous);
    if (option) return optind++, take_long_option(call, option, name + length);
    if (is_ambiguous || !may_be_letter) return optind++, faulty_option = 0, '?';
  }
  further_letters = word + 1;
  return read_letter(call);
}

/* Any place in a word. The real function may read all of it or nothing, and the survey drops an execution that reads too much. */
static char *anywhere_in(const char *word) {
  int is_read = __ipsmp_knowledge_of(word) != MAY_BE_NO_STRING || __ipsmp_choose_byte();
  return (char *)word + choose_between(0, is_read ? length_of(word) : __ipsmp_object_size(word));
}

static char **any_word(const struct parsing *call) { return call->words + choose_between(1, call->count - 1); }

/* For the survey, which is spared the state between two calls: any option, with the end of any word as its argument. */
static int any_option(const struct parsing *call) {
  static int last_index = 1;
  static char **last_end;
  const char *letters = call->letters;
  if (!optind || !ordering) ordering = *letters == '-' ? RETURNS_OPERANDS : PERMUTES;
  char *rest = optind ? further_letters : 0;
  /* A word that has been begun is finished, and counted, even if the program has moved on to the end. */
  int overruns = rest && last_end && optind >= call->count && (optind != last_index || call->words + call->count != last_end);
  optarg = further_letters = 0, optopt = __ipsmp_choose_int();
  last_end = call->words + call->count, last_index = optind = choose_between(1, (size_t)call->count + overruns);
  while (call->count > 1 && __ipsmp_choose_byte()) swap_words(any_word(call), any_word(call));
  if (__ipsmp_choose_byte() || (call->count < 2 && !overruns)) return -1;
  if (call->count > 1 && (!rest || __ipsmp_choose_byte())) rest = *any_word(call);
  rest = anywhere_in(rest);
  if (ordering == RETURNS_OPERANDS && __ipsmp_choose_byte()) return optarg = rest, 1;
  /* The survey keeps the options apart by this variable. */
  int found = 0;
  /* A letter does not need the table. */
  for (const struct long_option *option = __ipsmp_choose_byte() ? call->long_options : 0; option && option->name; option++) {
    anywhere_in(option->name);
    found = option->value;
    if (__ipsmp_choose_byte()) continue;
    if (option->argument == NEEDS_ARGUMENT || (option->argument && __ipsmp_choose_byte())) optarg = rest;
    if (call->found_index) *call->found_index = option - call->long_options;
    if (!option->flag) return found;
    return *option->flag = found, 0;
  }
  if (__ipsmp_choose_byte()) further_letters = rest;
  letters += *letters == '-' || *letters == '+';
  for (const char *letter = letters; *letter; letter++) {
    if (*letter == 'W' && letter[1] == ';' && call->long_options) __ipsmp_unsupported("`W;` among the options of `getopt_long`");
    found = *letter;
    if (found == ':' || __ipsmp_choose_byte()) continue;
    if (letter[1] == ':' && (letter[2] != ':' || __ipsmp_choose_byte())) optarg = rest;
    return found;
  }
  return *letters == ':' && __ipsmp_choose_byte() ? ':' : '?';
}

enum dialect { OF_GLIBC, OF_POSIX, WITH_ONE_DASH };

static int next_option(struct parsing *call, enum dialect dialect) {
  if (call->count < 1) return -1;
  if (optind < 0 || optind > call->count) __ipsmp_unsupported("`getopt` with an `optind` outside the arguments");
  if (__ipsmp_is_surveyed()) return any_option(call);
  if (!optind || !ordering) start_parsing(call->letters, dialect == OF_POSIX);
  call->letters += *call->letters == '-' || *call->letters == '+';
  optarg = 0;
  int option = -1;
  if (further_letters && *further_letters) option = read_letter(call);
  else if (further_letters = 0, finds_word(call->count, call->words)) option = read_word(call, dialect == WITH_ONE_DASH);
  optopt = faulty_option;
  return option;
}

MODEL int getopt(int count, char **words, const char *letters) { return next_option(&(struct parsing){count, words, letters}, OF_GLIBC); }
MODEL int __posix_getopt(int count, char **words, const char *letters) { return next_option(&(struct parsing){count, words, letters}, OF_POSIX); }

MODEL int getopt_long(int count, char **words, const char *letters, const struct long_option *options, int *found_index) {
  return next_option(&(struct parsing){count, words, letters, options, found_index}, OF_GLIBC);
}

MODEL int getopt_long_only(int count, char **words, const char *letters, const struct long_option *options, int *found_index) {
  return next_option(&(struct parsing){count, words, letters, options, found_index}, WITH_ONE_DASH);
}
