// The survey must not prove it: one byte before the terminator is never written.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
static void *must(void *p) { if (!p) exit(0); return p; }
int main(void) {
  int n = in(2, 50);
  char *text = must(malloc(n + 1));
  memset(text, 'a', n - 1);
  text[n] = 0;
  return strlen(text);
}
