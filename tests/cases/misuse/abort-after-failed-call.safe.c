// Safe: each `abort` follows a failure, and the size is read only after a success.
// flags: --check abort --check uninitialised
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
int main(void) {
  struct stat status;
  if (stat("data", &status) < 0) abort();
  if (printf("%ld\n", (long)status.st_size) < 0 || fwrite("ab", 1, 2, stdout) != 2 || ferror(stdout)) abort();
}
