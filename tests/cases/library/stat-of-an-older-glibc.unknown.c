// `__xstat` does not write to its path, as a function of the program's own might.
// mentions: __xstat
#include <assert.h>
#include <sys/stat.h>

int __xstat(int version, const char *path, struct stat *status);

int main(void) {
  char path[] = "a";
  struct stat status;
  __xstat(1, path, &status);
  assert(path[0] == 'a');
}
