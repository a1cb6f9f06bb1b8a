// Unsafe: the first `fclose` closes the descriptor of both.
// mentions: has been closed
// no harness: a native run does not notice
#include <fcntl.h>
#include <stdio.h>

int main(void) {
  int file = open("/dev/null", O_RDWR);
  FILE *in = fdopen(file, "r"), *out = fdopen(file, "w");
  if (!in || !out) return 1;
  fclose(in);
  fclose(out);
}
