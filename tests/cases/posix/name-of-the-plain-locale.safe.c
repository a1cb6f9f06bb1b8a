// Safe: it has that name whatever came before.
#include <assert.h>
#include <locale.h>

int main(void) {
  setlocale(LC_ALL, "");
  assert(*setlocale(LC_ALL, "C") == 'C');
}
