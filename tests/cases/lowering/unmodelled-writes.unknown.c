// mentions: `sprintf`
// flags: --engine spacer
#include <ipsmp.h>
#include <stdio.h>

int main(void) {
  char text[4] = "no";
  sprintf(text, "%.0f", 7.0);
  assert(text[0] == '7');
}
