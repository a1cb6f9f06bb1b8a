// It takes a long option, and a number in the next argument.
// flags: --engine fuzz
// mentions: --columns 37
#include <stdlib.h>
#include <string.h>
int main(int argc, char **argv) {
  for (int i = 1; i + 1 < argc; i++)
    if (strcmp(argv[i], "--columns") == 0 && strlen(argv[i + 1]) == 2) return 100 / (atoi(argv[i + 1]) - 37);
}
