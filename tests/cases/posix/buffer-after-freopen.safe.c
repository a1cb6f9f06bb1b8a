// Safe: `freopen` closes the file, and the stream lets go of its buffer.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char *buffer = malloc(64);
  setvbuf(stdout, buffer, _IOFBF, 64);
  if (!freopen("log", "w", stdout)) exit(1);
  free(buffer);
  puts("a");
}
