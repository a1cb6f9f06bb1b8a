// Unsafe: `dirname` writes to its argument.
// safe with: -DCOPIES
#include <libgen.h>

int main(void) {
#ifdef COPIES
  char path[] = "/usr/lib";
#else
  char *path = "/usr/lib";
#endif
  return *dirname(path) != '/';
}
