// Unsafe: `fclose` has closed the descriptor that its stream was made of (POSIX fdopen).
// no harness: a native run does not notice
// mentions: a descriptor that has been closed
#include <stdio.h>
#include <unistd.h>
int main(void) {
  int copy = dup(0);
  FILE *input = fdopen(copy, "r");
  if (!input) return 1;
  fclose(input);
  close(copy);
}
