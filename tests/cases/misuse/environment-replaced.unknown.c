// Unknown: `getenv` reads what `environ` points to.
// mentions: `environ`
#include <stdlib.h>

extern char **environ;

int main(void) {
  static char *empty[] = {0};
  if (!getenv("PATH")) return 0;
  environ = empty;
  return *getenv("PATH");
}
