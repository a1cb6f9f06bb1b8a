// Safe: whichever stream is read, it is closed once, and the output is still open.
// flags: --check leak --check uninitialised
#include <stdio.h>
int main(int argc, char **argv) {
  FILE *input = argc > 1 ? fopen(argv[1], "r") : stdin;
  if (!input) return 1;
  for (int c; (c = fgetc(input)) != EOF;) putchar(c);
  fclose(input);
  puts("done");
}
