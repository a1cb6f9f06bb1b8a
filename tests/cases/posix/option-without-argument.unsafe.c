// Unsafe: `-n` takes no argument, so `optarg` is null.
// no harness: the library decides the path
#include <unistd.h>

int main(int argc, char **argv) {
  if (getopt(argc, argv, "n") == 'n') return *optarg;
}
