// Unsafe: the stream cannot be flushed, and nobody looks at the result.
// no harness: a native run does not notice
// mentions: whose descriptor has been closed
#include <stdio.h>
#include <unistd.h>

int main(void) {
  FILE *file = tmpfile();
  if (!file) return 0;
  close(fileno(file));
  fclose(file);
}
