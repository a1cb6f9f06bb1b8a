// The assertion fails: the second call reads `b`, and counts its word.
// flags: --engine abstract --keep-going
// omits: unsupported
#include <assert.h>
#include <getopt.h>

int main(void) {
  char *words[] = {"tool", "-ab", 0};
  getopt(2, words, "ab");
  optind = 2;
  getopt(2, words, "ab");
  assert(optind <= 2);
}
