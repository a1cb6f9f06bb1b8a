// An option with a colon has an argument, and the operands end with a null.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int main(int argc, char **argv) {
  const char *name = "";
  int count = 1;
  for (int option; (option = getopt(argc, argv, "a:bc:")) != -1;)
    if (option == 'a') count = atoi(optarg);
    else if (option == 'c') name = optarg;
  for (argv += optind; *argv; argv++) printf("%s %s %d\n", name, *argv, count);
}
