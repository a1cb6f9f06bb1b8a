// Unsafe: `strtok` writes to the string that `getenv` has returned (C17 7.22.4.6p4).
#include <stdlib.h>
#include <string.h>
int main(void) {
  char *path = getenv("PATH");
  if (path) strtok(path, ":");
}
