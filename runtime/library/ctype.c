/* <ctype.h>. A test gives the same non-zero value as glibc's, whose macros read a table of them. */
#include "model.h"

enum {
  UPPER = 0x100, LOWER = 0x200, ALPHA = 0x400, DIGIT = 0x800, XDIGIT = 0x1000, SPACE = 0x2000,
  PRINT = 0x4000, GRAPH = 0x8000, BLANK = 0x1, CNTRL = 0x2, PUNCT = 0x4, ALNUM = 0x8,
};

enum {
  MARK = PRINT | GRAPH | PUNCT,
  WORD = PRINT | GRAPH | ALNUM,
};

#define CLASSES(zero) { \
  [zero + 0 ... zero + 8] = CNTRL, \
  [zero + '\t'] = CNTRL | SPACE | BLANK, \
  [zero + '\n' ... zero + '\r'] = CNTRL | SPACE, \
  [zero + 14 ... zero + 31] = CNTRL, \
  [zero + ' '] = PRINT | SPACE | BLANK, \
  [zero + '!' ... zero + '/'] = MARK, \
  [zero + '0' ... zero + '9'] = WORD | DIGIT | XDIGIT, \
  [zero + ':' ... zero + '@'] = MARK, \
  [zero + 'A' ... zero + 'F'] = WORD | ALPHA | UPPER | XDIGIT, \
  [zero + 'G' ... zero + 'Z'] = WORD | ALPHA | UPPER, \
  [zero + '[' ... zero + '`'] = MARK, \
  [zero + 'a' ... zero + 'f'] = WORD | ALPHA | LOWER | XDIGIT, \
  [zero + 'g' ... zero + 'z'] = WORD | ALPHA | LOWER, \
  [zero + '{' ... zero + '~'] = MARK, \
  [zero + 127] = CNTRL, \
}

/* glibc's table also serves a negative `char`. C allows only EOF below zero. */
static const unsigned short classes[128 + 256] = CLASSES(128), character_classes[1 + 256] = CLASSES(1);
static const unsigned short *class_table = classes + 128, *character_class_table = character_classes + 1;

MODEL const unsigned short **__ctype_b_loc(void) { return __ipsmp_checks_misuse() ? &character_class_table : &class_table; }

/* Optimised code reads `tolower` and `toupper` from tables too. */
#define FOUR(map, c) map((c)), map((c + 1)), map((c + 2)), map((c + 3))
#define SIXTEEN(map, c) FOUR(map, c), FOUR(map, c + 4), FOUR(map, c + 8), FOUR(map, c + 12)
#define SIXTY_FOUR(map, c) SIXTEEN(map, c), SIXTEEN(map, c + 16), SIXTEEN(map, c + 32), SIXTEEN(map, c + 48)
#define HALF(map, c) SIXTY_FOUR(map, c), SIXTY_FOUR(map, c + 64)
/* glibc takes a negative `char` for its byte, but for the one that equals EOF. */
#define AS_BYTE(c) (c >= -128 && c < -1 ? c + 256 : c)
#define TO_LOWER(c) (c >= 'A' && c <= 'Z' ? c + 32 : AS_BYTE(c))
#define TO_UPPER(c) (c >= 'a' && c <= 'z' ? c - 32 : AS_BYTE(c))

static const int lower_cases[] = {HALF(TO_LOWER, -128), HALF(TO_LOWER, 0), HALF(TO_LOWER, 128)};
static const int upper_cases[] = {HALF(TO_UPPER, -128), HALF(TO_UPPER, 0), HALF(TO_UPPER, 128)};
static const int *lower_table = lower_cases + 128, *upper_table = upper_cases + 128;

MODEL const int **__ctype_tolower_loc(void) { return &lower_table; }
MODEL const int **__ctype_toupper_loc(void) { return &upper_table; }

#define REQUIRE_CHARACTER(c) REQUIRE(c >= -1 && c <= 255, "gives <ctype.h> a value that is neither an `unsigned char` nor EOF")

static int is_alpha(int c) { return is_upper(c) || is_lower(c); }
static int is_graph(int c) { return c > ' ' && c <= '~'; }

MODEL int isupper(int c) { return REQUIRE_CHARACTER(c), is_upper(c) ? UPPER : 0; }
MODEL int islower(int c) { return REQUIRE_CHARACTER(c), is_lower(c) ? LOWER : 0; }
MODEL int isalpha(int c) { return REQUIRE_CHARACTER(c), is_alpha(c) ? ALPHA : 0; }
MODEL int isdigit(int c) { return REQUIRE_CHARACTER(c), is_digit(c) ? DIGIT : 0; }
MODEL int isxdigit(int c) { return REQUIRE_CHARACTER(c), is_digit(c) || (lowered(c) >= 'a' && lowered(c) <= 'f') ? XDIGIT : 0; }
MODEL int isspace(int c) { return REQUIRE_CHARACTER(c), is_space(c) ? SPACE : 0; }
MODEL int isprint(int c) { return REQUIRE_CHARACTER(c), c == ' ' || is_graph(c) ? PRINT : 0; }
MODEL int isgraph(int c) { return REQUIRE_CHARACTER(c), is_graph(c) ? GRAPH : 0; }
MODEL int isblank(int c) { return REQUIRE_CHARACTER(c), c == ' ' || c == '\t' ? BLANK : 0; }
MODEL int iscntrl(int c) { return REQUIRE_CHARACTER(c), (c >= 0 && c < ' ') || c == 127 ? CNTRL : 0; }
MODEL int ispunct(int c) { return REQUIRE_CHARACTER(c), is_graph(c) && !is_alpha(c) && !is_digit(c) ? PUNCT : 0; }
MODEL int isalnum(int c) { return REQUIRE_CHARACTER(c), is_alpha(c) || is_digit(c) ? ALNUM : 0; }
MODEL int isascii(int c) { return c >= 0 && c <= 127; }
MODEL int toascii(int c) { return c & 127; }
MODEL int tolower(int c) { return REQUIRE_CHARACTER(c), TO_LOWER(c); }
MODEL int toupper(int c) { return REQUIRE_CHARACTER(c), TO_UPPER(c); }
