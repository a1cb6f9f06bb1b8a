// Safe: a function without a body does not close a stream, and may have positioned it.
#include <stdio.h>

void dump(FILE *out);

int main(void) {
  FILE *file = tmpfile();
  if (!file) return 1;
  fputs("report", file);
  dump(file);
  getc(file);
  fclose(file);
  dump(stdout);
  puts("done");
}
