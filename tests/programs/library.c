#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "check.h"

static int ascending(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }

static int stage;
__attribute__((constructor(200))) static void second(void) { stage = stage * 10 + 2; }
__attribute__((constructor(101))) static void first(void) { stage = HIDE(1); }
static void earlier_handler(void) { assert(stage == 13); stage++; }
static void later_handler(void) { assert(stage == 12); stage++; }

static void check_strings(void) {
  const char *text = HIDE(&"one, two"[0]);
  char buffer[16];
  assert(strlen(text) == 8 && strnlen(text, 3) == 3);
  assert(strcmp(text, "one") > 0 && strncmp(text, "one", 3) == 0 && strcmp("a", HIDE(&"\xff"[0])) < 0);
  assert(strcasecmp(text, "ONE, TWO") == 0 && memcmp(text, "onf", 3) < 0);
  assert(strchr(text, 'o') == text && strrchr(text, 'o') == text + 7 && strchr(text, 0) == text + 8 && !strchr(text, 'x'));
  assert(strstr(text, "tw") == text + 5 && !strstr(text, "twos") && memchr(text, ',', 8) == text + 3);
  assert(strspn(text, "eno") == 3 && strcspn(text, " ") == 4 && strpbrk(text, "wt") == text + 5);
  assert(!strcmp(strncat(strcat(strcpy(buffer, text), "!"), "?!", 1), "one, two!?"));
  assert(strncpy(buffer, "ab", HIDE(4))[3] == 0 && buffer[4] == ' ');
  char *copy = strdup(text);
  assert(!strcmp(strtok(copy, ", "), "one") && !strcmp(strtok(NULL, ", "), "two") && !strtok(NULL, ", "));
  memmove(copy + 1, copy, HIDE(3));
  assert(!memcmp(copy, "oone", 4));
  free(copy);
}

static void check_numbers(void) {
  const char *text = HIDE(&" -0x1fz"[0]);
  char *end;
  assert(strtol(text, &end, 0) == -31 && *end == 'z' && strtol(end, &end, 10) == 0 && *end == 'z');
  assert(atoi(HIDE(&"+42."[0])) == 42 && strtoul(HIDE(&"-1"[0]), NULL, 10) == ULONG_MAX);
  errno = 0;
  assert(strtoll(HIDE(&"-9223372036854775808"[0]), NULL, 10) == LLONG_MIN && errno == 0);
  assert(strtoll(HIDE(&"9223372036854775808"[0]), NULL, 10) == LLONG_MAX && errno == ERANGE);
  assert(strtod(HIDE(&" -12.5e-1x"[0]), &end) == -1.25 && *end == 'x' && strtod(end, &end) == 0 && *end == 'x');
  assert(strtof(HIDE(&".1e+"[0]), &end) == .1f && *end == 'e' && atof(HIDE(&"INFINITE"[0])) > 1e308);
  assert(div(HIDE(-7), 2).rem == -1 && ldiv(HIDE(7), 2).quot == 3);
  int letters = 0, marks = 0;
  for (int c = EOF; c < 130; c++) {
    letters += !!isalpha(c), marks += !!ispunct(c);
    assert(!isspace(c) == !(isspace)(c) && !isxdigit(c) == !(isxdigit)(c) && !iscntrl(c) == !(iscntrl)(c));
  }
  assert(tolower(HIDE(233)) == 233 && toupper(HIDE(EOF)) == EOF);
  assert(letters == 52 && marks == 32 && (toupper)(HIDE('a')) == 'A' && (tolower)(HIDE('[')) == '[');
}

static void check_heap(void) {
  int *cells = calloc(HIDE(3), sizeof *cells), key = 5;
  cells[0] = 9;
  cells = realloc(cells, 4 * sizeof *cells);
  cells[3] = 5;
  qsort(cells, 4, sizeof *cells, ascending);
  assert(cells[1] == 0 && cells[3] == 9 && bsearch(&key, cells, 4, sizeof *cells, ascending) == cells + 2);
  void (*release)(void *) = HIDE(&free);
  release(cells);
  void *aligned;
  assert(posix_memalign(&aligned, HIDE(2), 8) == EINVAL && !HIDE(realloc(malloc(1), HIDE(0))));
  int count = HIDE(3), grid[count][count];
  grid[2][1] = 7;
  assert(sizeof grid == 36 && (&grid[0][0])[7] == 7);
}

__attribute__((destructor)) static void last(void) {
  assert(stage == 14);
  reach_error();
}

int main(void) {
  check_strings();
  check_numbers();
  check_heap();
  printf("%d%%n\n", stage);
  fputs("done\n", stdout);
  atexit(earlier_handler);
  atexit(later_handler);
  exit(0);
}
