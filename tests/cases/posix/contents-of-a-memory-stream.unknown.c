// Unknown: the assertion holds, but what the stream reads is approximated.
// flags: --engine bmc:integers
// mentions: reads from memory
#include <assert.h>
#include <stdio.h>

int main(void) {
  FILE *stream = fmemopen("a", 1, "r");
  if (stream) assert(fgetc(stream) != 'b');
}
