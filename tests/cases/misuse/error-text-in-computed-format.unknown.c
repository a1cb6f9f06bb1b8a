// Unknown: the text of `%m` may not fit.
// mentions: `%m`
#include <stdio.h>

int main(void) {
  char format[] = "%m", text[2];
  sprintf(text, format);
}
