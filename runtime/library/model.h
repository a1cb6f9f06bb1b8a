/* Models of library functions. ipsmp links a file only if the program calls one of its models,
 * which it finds by the lines that start with MODEL. The locale is "C". */
#ifndef IPSMP_MODEL_H
#define IPSMP_MODEL_H

/* The program's own definition wins. So a model calls no other model, only static helpers. */
#define MODEL __attribute__((weak))

typedef __SIZE_TYPE__ size_t;
typedef unsigned long long magnitude;

/* Makes the verdict `unknown`, unless the call is unreachable. */
/* No execution goes on after it, but the survey does. */
void __ipsmp_unsupported(const char *construct);

/* The caller has misused the library, or is stopped by force. The text, a literal, is the message of the violation. */
_Noreturn void __ipsmp_undefined(const char *what);
_Noreturn void __ipsmp_trap(const char *what);

/* Whether the run follows C and POSIX, and not the rules of SV-COMP or of CBMC. These three are constants. */
_Bool __ipsmp_is_strict(void);
_Bool __ipsmp_checks_misuse(void);
_Bool __ipsmp_checks_termination(void);
/* Whether the program uses the model with this name, a literal. It is a constant too. */
_Bool __ipsmp_is_called(const char *model);

/* A precondition that glibc does not need. Unless it is checked, the execution goes on. */
#define REQUIRE(condition, what) (__ipsmp_checks_misuse() && !(condition) ? __ipsmp_undefined(what) : (void)0)

/* The real function may use these bytes, though the model does not. Every check sees that as an access. */
void __ipsmp_reads(const void *start, size_t count);
void __ipsmp_writes(void *start, size_t count);
/* It reads these bytes and passes them out of the program, or does so with these values. They must have been written. */
void __ipsmp_outputs(const void *start, size_t count);
void __ipsmp_escapes(int unused, ...);

/* An allocation or a system call fails, after which a program may `abort`. */
void __ipsmp_note_failure(void);

/* The same pointer, through which nothing may be written. */
void *__ipsmp_read_only(void *pointer);

/* Zeroed blocks that can leak, and that only their own allocator may release. It must be a constant.
 * Unless the run is strict, a stream or a directory lives for ever. */
enum allocator { BY_MALLOC, BY_NEW, BY_NEW_ARRAY, BY_MMAP, BY_FOPEN, BY_POPEN, BY_OPENDIR };
void *__ipsmp_allocate_as(enum allocator allocator, size_t size);
void __ipsmp_release_as(enum allocator allocator, void *block);
_Bool __ipsmp_may_be_from(enum allocator allocator, const void *block);

/* Any value in a proof. No counterexample may depend on it, and the verdict then names the construct, a literal. */
int __ipsmp_approximate(const char *construct);
long __ipsmp_approximate_long(const char *construct);
void __ipsmp_approximate_bytes(const char *construct, void *start, size_t count);

/* Leaves unknown all of the object that it points into. */
void __ipsmp_forget(void *object);

/* False where the program is run, and true in the clauses. What a model does there must allow all that it does when run. */
_Bool __ipsmp_is_summarised(void);

/* The same for the survey alone, which follows strings by their lengths. Only there may a model call the three after it. */
_Bool __ipsmp_is_surveyed(void);
void __ipsmp_assume(_Bool condition);
/* Reads a string as `strnlen` does. */
size_t __ipsmp_measure(const char *text, size_t most);
enum { MAY_BE_NO_STRING, VAGUE_STRING, KNOWN_STRING };
size_t __ipsmp_knowledge_of(const char *text);

/* The survey knows that it is a string, and would gain nothing by going through its characters. */
#define IS_VAGUE(text) (__ipsmp_is_surveyed() && __ipsmp_knowledge_of(text) == VAGUE_STRING)

/* A proof must cover the way on which it is true, and no counterexample may take that. */
#define MAY_HAPPEN(construct) (__ipsmp_choose_byte() == RARE && __ipsmp_approximate(construct))
/* A proof goes on from here, and a counterexample does not. */
#define ONLY_PROOFS_PASS(construct) (__ipsmp_approximate(construct) ? __ipsmp_note_failure() : (void)0)

/* Inputs, which a counterexample may choose. */
int __ipsmp_choose_int(void);
long __ipsmp_choose_long(void);
unsigned char __ipsmp_choose_byte(void);
/* The same, with what they mean to a search that thinks of a text as the input: `Meaning` in the IR. */
int __ipsmp_choose_mishap(void);
int __ipsmp_choose_end(void);
unsigned char __ipsmp_choose_character(void);
long __ipsmp_choose_length(void);
void __ipsmp_choose_bytes(void *start, size_t count);

/* Zeroes that belong to the library: they never leak, and the program may not free them. */
void *__ipsmp_allocate_for_ever(size_t size);
/* The same, with contents that are inputs. */
void *__ipsmp_choose_object(size_t size);
/* Objects that never leak, and may be freed: an unwritten one, then mappings of zeroes and of inputs. */
void *__ipsmp_allocate_lent(size_t size);
void *__ipsmp_allocate_pages(size_t size);
void *__ipsmp_choose_pages(size_t size);
/* `aligned_alloc`, even if the program has its own. */
void *__ipsmp_allocate_aligned(size_t alignment, size_t size);
size_t __ipsmp_object_size(const void *object);
_Bool __ipsmp_overlap(const void *one, size_t size, const void *other, size_t other_size);
_Bool __ipsmp_may_write(const void *start, size_t count);
_Bool __ipsmp_is_alive(const void *object);
/* Whether it is a variable that the program does not define, as a standard stream is. */
_Bool __ipsmp_is_external(const void *object);

/* ipsmp also writes to this for the functions that it lowers itself. Each thread has its own variables with this prefix. */
int __ipsmp_errno;

/* Linux's numbers. */
enum { INTERRUPTED = 4, BAD_DESCRIPTOR = 9, NO_MEMORY = 12, INVALID = 22, OUT_OF_DOMAIN = 33, OUT_OF_RANGE = 34, LAST_ERROR = 133 };

/* A chosen byte that a random run seldom takes. */
enum { RARE = 0x5a };

/* Returns 1. */
static int fail_with(int error) {
  __ipsmp_errno = error;
  __ipsmp_note_failure();
  return 1;
}

/* For a function that returns its error, or else 0. */
static int reported(int error) {
  if (error) __ipsmp_note_failure();
  return error;
}

/* Whether this call fails, which sets `errno`. POSIX lets a function report errors beyond those that it lists. */
static int may_fail(void) {
  int error = __ipsmp_choose_mishap();
  return error >= 1 && error <= LAST_ERROR && fail_with(error);
}

/* For a function that glibc builds of several system calls, of which one may fail though the whole succeeds. */
static void may_change_errno(void) {
  if (__ipsmp_is_strict() && __ipsmp_is_called("__errno_location") && __ipsmp_choose_byte() == RARE)
    __ipsmp_errno = __builtin_elementwise_max(__ipsmp_approximate("`errno` after a call that succeeds"), 1);
}

static int is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
static int is_digit(int c) { return c >= '0' && c <= '9'; }
static int is_upper(int c) { return c >= 'A' && c <= 'Z'; }
static int is_lower(int c) { return c >= 'a' && c <= 'z'; }
static int lowered(int c) { return is_upper(c) ? c - 'A' + 'a' : c; }

static int digit_value(int c) { return is_digit(c) ? c - '0' : is_lower(lowered(c)) ? lowered(c) - 'a' + 10 : 36; }

/* The range must not be empty. The survey would lose the relation to its ends at a join, so there it is assumed. */
static size_t choose_between(size_t least, size_t most) {
  size_t number = __ipsmp_choose_length();
  if (__ipsmp_is_surveyed()) return __ipsmp_assume(number >= least), __ipsmp_assume(number <= most), number;
  return number >= least && number <= most ? number : least;
}

static size_t length_of(const char *text) {
  if (__ipsmp_is_surveyed()) return __ipsmp_measure(text, __SIZE_MAX__);
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

static size_t length_within(const char *text, size_t most) {
  if (__ipsmp_is_surveyed()) return __ipsmp_measure(text, most);
  size_t length = 0;
  while (length < most && text[length]) length++;
  return length;
}

/* For the survey: what reading a number from a string does besides giving it. */
static void skim_number(const char *text, char **end) {
  size_t length = length_of(text);
  if (end) *end = (char *)text + choose_between(0, length);
  if (__ipsmp_choose_int()) fail_with(OUT_OF_RANGE);
}

/* The width or the precision in a format. */
static int read_decimal(const char **format) {
  int value = 0;
  while (is_digit(**format)) value = 10 * value + *(*format)++ - '0';
  return value;
}

/* The bytes of the integer that a format's `hh`, `l` or the like stands for. */
static int read_size(const char **format) {
  char c = **format;
  if (c != 'h' && c != 'l' && c != 'j' && c != 'z' && c != 't') return sizeof(int);
  int is_doubled = (c == 'h' || c == 'l') && (*format)[1] == c;
  *format += 1 + is_doubled;
  return c == 'h' ? 2 - is_doubled : is_doubled || c == 'j' ? 8 : sizeof(long);
}

static void store_integer(void *target, int size, magnitude value) {
  if (size == 1) *(char *)target = value;
  else if (size == 2) *(short *)target = value;
  else if (size == 4) *(int *)target = value;
  else *(magnitude *)target = value;
}

#endif
