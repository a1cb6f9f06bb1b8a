// Unsafe: the buffer must be freed even if no line was read.
// flags: --check leak
// no harness: the library decides the path
// safe with: -DFREES
#include <stdio.h>
#include <stdlib.h>

static void read_one(void) {
  char *line = NULL;
  size_t room = 0;
#ifdef FREES
  getline(&line, &room, stdin);
#else
  if (getline(&line, &room, stdin) < 0) return;
#endif
  free(line);
}

int main(void) { read_one(); }
