// %n stores 6 in column, so the assertion fails.
// mentions: `printf`
#include <assert.h>
#include <stdio.h>
int main(void) {
  const char *format = "name: %n\n";
  int column = 0;
  printf(format, &column);
  assert(column == 0);
  return 0;
}
