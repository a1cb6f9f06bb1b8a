// Unsafe: there may be no operand.
// no harness: the library decides the path
#include <unistd.h>

int main(int argc, char **argv) {
  while (getopt(argc, argv, "vo:") != -1) {}
  return *argv[optind];
}
