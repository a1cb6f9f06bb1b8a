// Only a last member can be flexible.
// no harness: the sanitisers know only whole objects
#include <string.h>
struct Line { char kind[1], text[7]; };

int main(void) {
  struct Line line;
  strcpy(line.kind, "a");
}
