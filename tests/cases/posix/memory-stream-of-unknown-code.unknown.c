// Unknown: the function without a body may flush the stream.
// flags: --engine bmc:integers
// mentions: writes to memory
#include <assert.h>
#include <stdio.h>

void finish(FILE *stream);

int main(void) {
  char text[8] = "";
  FILE *stream = fmemopen(text, sizeof text, "w");
  if (!stream) return 1;
  fputs("abc", stream);
  text[0] = 'x';
  finish(stream);
  assert(text[0] == 'x');
  fclose(stream);
}
