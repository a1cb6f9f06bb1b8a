// Unknown: "-2,147,483,648" does not fit.
// flags: --engine bmc:integers
#include <limits.h>
#include <locale.h>
#include <stdio.h>

int main(void) {
  char text[12];
  setlocale(LC_ALL, "");
  sprintf(text, "%'d", INT_MIN);
}
