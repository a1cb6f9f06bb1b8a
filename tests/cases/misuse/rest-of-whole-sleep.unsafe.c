// Unsafe: only an interrupted sleep writes what is left.
// flags: --check uninitialised
// mentions: never written
#include <stdio.h>
#include <time.h>

int main(void) {
  struct timespec span = {0, 1}, rest;
  if (nanosleep(&span, &rest) == 0 && rest.tv_sec) puts("early");
}
