// An input is a value of its type, also in memory.
#include <string.h>
struct Options { char name[4]; _Bool is_quiet; int level; };
void fill(struct Options *);
int value(void);

static int loudness(struct Options options) { return options.is_quiet ? 0 : options.level; }

int main(void) {
  struct Options unwritten, filled, copy;
  fill(&filled);
  filled.level = value();
  memcpy(filled.name, "abc", 4);
  copy = value() ? filled : unwritten;
  return loudness(copy);
}
