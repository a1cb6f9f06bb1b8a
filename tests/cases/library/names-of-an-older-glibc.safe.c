// Safe: these mean what their modern names do, so `__xstat` does not write to its path.
// flags: --check uninitialised
#include <assert.h>
#include <stdlib.h>
#include <sys/stat.h>

int __xstat(int version, const char *path, struct stat *status);
long __strtol_internal(const char *text, char **end, int base, int groups);
char *__strdup(const char *text);

int main(void) {
  char *path = __strdup("12");
  struct stat status;
  if (__xstat(1, path, &status) == 0 && status.st_size == 0) return 1;
  assert(__strtol_internal(path, 0, 10, 0) == 12);
  free(path);
}
