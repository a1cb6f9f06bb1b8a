// Safe: each descriptor is closed, belongs to a stream that is closed, or is still held by a global.
// flags: --check leak
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>
static struct { long written; int file; } journal;
int main(void) {
  int ends[2];
  journal.file = open("journal", O_WRONLY);
  if (pipe(ends)) return 1;
  write(ends[1], "x", 1);
  close(ends[1]);
  FILE *input = fdopen(ends[0], "r");
  if (input) fclose(input);
  else close(ends[0]);
}
