// Unknown: in Latin-1 this is a letter.
// flags: --engine bmc:integers
// mentions: a locale other than
#include <assert.h>
#include <ctype.h>
#include <locale.h>

int main(void) {
  setlocale(LC_ALL, "");
  assert(!isalpha(0xe9));
}
