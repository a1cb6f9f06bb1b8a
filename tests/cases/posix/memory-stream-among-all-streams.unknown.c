// Unknown: the flush stores the text, so the assertion fails.
// flags: --engine bmc:integers
#include <assert.h>
#include <stdio.h>

int main(void) {
  char text[8] = "";
  FILE *stream = fmemopen(text, sizeof text, "w");
  if (!stream) return 1;
  fputs("abc", stream);
  text[0] = 'x';
  fflush(NULL);
  assert(text[0] == 'x');
  fclose(stream);
}
