// The assertion fails: the call reads neither the table nor the end of the argument.
// flags: --engine abstract --keep-going
// omits: unsupported
// omits: "status": "unreachable"
#include <assert.h>
#include <getopt.h>

int main(void) {
  struct option options[] = {{"help", no_argument, 0, 'h'}};
  char argument[1] = {'x'}, *words[] = {"tool", "-a", argument, 0};
  getopt_long(3, words, "a:", options, 0);
  if (optarg == argument) assert(0);
}
