// Unknown: glibc frees the name when the locale changes.
// flags: --engine bmc:integers
// mentions: the name of an earlier locale
#include <locale.h>

int main(void) {
  setlocale(LC_ALL, "");
  char *earlier = setlocale(LC_ALL, 0);
  setlocale(LC_ALL, "C");
  return *earlier == 'C';
}
