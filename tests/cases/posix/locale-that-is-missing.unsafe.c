// Unsafe: `setlocale` gives null if the environment names a locale that is not installed.
// no harness: the library decides the path
// safe with: -DTESTS
#include <libintl.h>
#include <locale.h>

int main(void) {
  char *name = setlocale(LC_ALL, "");
  textdomain("tool");
#ifdef TESTS
  if (!name) return 1;
#endif
  return *name == *gettext("done");
}
