// Unknown: the stream writes only two bytes.
// flags: --engine bmc:integers --check uninitialised
#include <stdio.h>

int main(void) {
  char text[8];
  FILE *stream = fmemopen(text, sizeof text, "w");
  if (!stream) return 1;
  fputs("a", stream);
  fclose(stream);
  putchar(text[5]);
}
