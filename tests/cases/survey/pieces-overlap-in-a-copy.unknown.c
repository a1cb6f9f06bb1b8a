// The survey must not prove it: the copy runs from one member into the next.
// flags: --engine abstract
#include <string.h>
struct word { char letters[4]; };
struct line { struct word first, second; char rest[8]; };
static void shift(struct word *from, struct word *to) { memcpy(to, from, 8); }
int main(void) {
  struct line line = {0};
  shift(&line.first, &line.second);
}
