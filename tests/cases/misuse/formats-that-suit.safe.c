// Safe: signs may differ, small integers are promoted, and each text fits.
// flags: --check uninitialised
#include <errno.h>
#include <stdio.h>
#include <string.h>
int main(int argc, char **argv) {
  char letter = 'a', name[4] = "abc", text[40], word[8];
  unsigned count;
  int end;
  printf("%x %d %hhu %c %zu %lld %p %5.2f %Lg %%\n", -1, 1u, letter, letter, sizeof name, 1L, (void *)name, 1.0f, 1.0L);
  printf(argc > 1 ? "%2$s %1$d\n" : "%d\n", argc, name);
  fprintf(stderr, "%.*s: %s\n", 2, name, strerror(errno));
  sprintf(text, "%s=%e", name, 0.5 * argc);
  snprintf(text, sizeof text, "%f", 0.5 * argc);
  if (scanf("%d %7s%n", &count, word, &end) == 2) printf("%u %d\n", count, end);
}
