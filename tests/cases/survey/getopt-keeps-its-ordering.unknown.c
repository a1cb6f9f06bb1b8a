// The assertion fails: the first call has decided that operands are returned.
// flags: --engine abstract --keep-going
// omits: unsupported
#include <assert.h>
#include <getopt.h>

int main(void) {
  char *words[] = {"tool", "operand", 0};
  getopt(2, words, "-a");
  optind = 1;
  assert(getopt(2, words, "b") != 1);
}
