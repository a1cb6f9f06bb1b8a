// Unsafe: for one choice the text is no number, so the branch depends on an unwritten value.
// flags: --check uninitialised
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int port;
  const char *text = rand() / 3 == 601429794 ? "none" : "8080";
  sscanf(text, "%d", &port);
  return port > 1023 ? puts("high") : 0;
}
