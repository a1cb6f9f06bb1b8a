// Unsafe: an empty file makes the function lose its open stream.
// flags: --check leak
// no harness: glibc keeps a list of its streams, so LeakSanitizer sees no leak
#include <stdio.h>
static int first_byte(const char *path) {
  FILE *file = fopen(path, "r");
  if (!file) return -1;
  int byte = fgetc(file);
  if (byte == EOF) { return -1; }
  fclose(file);
  return byte;
}
int main(void) { return first_byte("empty.txt") == '#'; }
