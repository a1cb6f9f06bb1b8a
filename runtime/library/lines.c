/* `getline` and `getdelim`. */
#include "texts.h"

static int make_room(char **line, size_t *room, char *earlier, size_t size) {
  char *larger = __builtin_realloc(earlier, size);
  if (larger) *line = larger, *room = size;
  return larger != 0;
}

/* glibc makes a buffer before it reads, so even a call that meets the end of the file may leave one to free. */
static ssize_t read_record(char **line, size_t *room, char delimiter) {
  enum { FIRST_ROOM = 120 };
  may_change_errno();
  if (may_fail()) return -1;
  if ((!*line || !*room) && !make_room(line, room, 0, FIRST_ROOM)) return -1;
  __ipsmp_writes(*line, *room);
  size_t length = choose_between(0, LONGEST_TEXT);
  if (!length) return may_fail(), -1;
  if (length >= *room && !make_room(line, room, *line, choose_between(length + 1, 2 * LONGEST_TEXT))) {
    __ipsmp_approximate_bytes("the start of a record for which there is no room", *line, choose_between(0, *room));
    return -1;
  }
  avoid_character(choose_text(*line, length), length - 1, delimiter);
  return length;
}

MODEL ssize_t getline(char **line, size_t *room, void *stream) { return read_record(line, room, '\n'); }
MODEL ssize_t getdelim(char **line, size_t *room, int delimiter, void *stream) { return read_record(line, room, delimiter); }
MODEL ssize_t __getdelim(char **line, size_t *room, int delimiter, void *stream) { return read_record(line, room, delimiter); }
