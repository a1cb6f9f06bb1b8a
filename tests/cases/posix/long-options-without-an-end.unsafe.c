// Unsafe: the table lacks its last entry of zeroes.
// no harness: the library decides the path
// safe with: -DENDS
#include <getopt.h>

int main(void) {
  static const struct option options[] = {
      {"help", no_argument, 0, 'h'},
#ifdef ENDS
      {0},
#endif
  };
  char *words[] = {"tool", "--version", 0};
  return getopt_long(2, words, "h", options, 0) == 'h';
}
