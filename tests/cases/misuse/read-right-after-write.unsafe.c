// Unsafe: input must not follow output directly (C17 7.21.5.3p7).
// mentions: after writing
// no harness: a native run does not notice
// safe with: -DBETWEEN=rewind(file)
// safe with: -DBETWEEN=fflush(file)
#include <stdio.h>

#ifndef BETWEEN
#define BETWEEN
#endif

int main(void) {
  FILE *file = tmpfile();
  if (!file) return 1;
  fputs("report", file);
  BETWEEN;
  getc(file);
  fclose(file);
}
