// The buffer grows while it still has room for the next read.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
int main(void) {
  size_t size = 2048, used = 0;
  char *text = malloc(size);
  for (size_t got; text && (got = fread(text + used, 1, 1024, stdin));) {
    used += got;
    if (used + 1024 >= size) text = realloc(text, size += 1024);
  }
  if (text) text[used] = 0;
}
