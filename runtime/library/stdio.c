/* Reading from streams. A stream may hold anything, and may end or fail at any point. */
#include "model.h"

int __ipsmp_choose_int(void);
unsigned char __ipsmp_choose_byte(void);

static int choose_flag(void) { return __ipsmp_choose_int() != 0; }
static void *open_stream(void) { return choose_flag() ? __builtin_malloc(1) : 0; }

MODEL void *fopen(const char *path, const char *mode) { return open_stream(); }
MODEL void *fopen64(const char *path, const char *mode) { return open_stream(); }
MODEL int fclose(void *stream) { return choose_flag() ? -1 : 0; }

MODEL char *fgets(char *line, int size, void *stream) {
  if (size <= 0 || (size > 1 && choose_flag())) return 0;
  int length = 0;
  while (length < size - 1) {
    line[length] = __ipsmp_choose_byte();
    if (line[length++] == '\n' || choose_flag()) break;
  }
  line[length] = 0;
  return line;
}

MODEL size_t fread(void *items, size_t size, size_t count, void *stream) {
  unsigned char *next = items;
  for (size_t done = 0; done < count; done++) {
    for (size_t i = 0; i < size; i++) {
      if (choose_flag()) return done;
      *next++ = __ipsmp_choose_byte();
    }
  }
  return size ? count : 0;
}
