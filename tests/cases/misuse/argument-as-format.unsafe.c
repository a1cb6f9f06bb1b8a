// Unsafe: the argument may hold a conversion, for which there is no value (C17 7.21.6.1p2).
// no harness: no sanitizer counts the arguments
#include <stdio.h>
int main(int argc, char **argv) {
  if (argc > 1) printf(argv[1]);
}
