// no harness: the sanitisers know only whole objects
#include <stdlib.h>
#include <string.h>
struct Line { int number; char text[1]; };

static void chop(char *text) { text[(int)strlen(text) - 1] = 0; }

int main(void) {
  struct Line *line = calloc(1, sizeof *line + 16);
  chop(line->text);
}
