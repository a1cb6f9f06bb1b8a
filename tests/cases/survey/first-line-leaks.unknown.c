// The survey must not prove it: the first string is not freed.
// flags: --check uninitialised,leak --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int any(void);
int main(void) { char **lines = NULL; size_t n = 0, cap = 0;
  while (any() && n < 100000) {
    if (n == cap) { size_t more = cap ? 2 * cap : 4; char **g = realloc(lines, more * sizeof *g); if (!g) break; lines = g; cap = more; }
    char *s = strdup("abc"); if (!s) break; lines[n++] = s; }
  for (size_t i = 1; i < n; i++) free(lines[i]);
  free(lines); }
