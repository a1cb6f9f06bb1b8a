// The survey must not prove it: an option without a colon has no argument.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv) {
  for (int option; (option = getopt(argc, argv, "a:bc:")) != -1;)
    if (option == 'b') return atoi(optarg);
}
