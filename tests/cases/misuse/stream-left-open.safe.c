// Safe: the stream is closed on each path.
// flags: --check leak
#include <stdio.h>
static int first_byte(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file) return -1;
  int byte = fgetc(file);
  if (byte == EOF) { fclose(file); return -1; }
  fclose(file);
  return byte;
}
int main(void) { return first_byte("empty.txt") == '#'; }
