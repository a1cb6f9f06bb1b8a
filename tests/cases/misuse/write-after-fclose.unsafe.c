// Unsafe: `fclose` closes the descriptor of its stream.
// mentions: has been closed
// no harness: a native run does not notice
#include <stdio.h>
#include <unistd.h>

int main(void) {
  FILE *stream = tmpfile();
  if (!stream) return 0;
  int file = fileno(stream);
  fclose(stream);
  write(file, "x", 1);
}
