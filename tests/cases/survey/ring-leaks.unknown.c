// The survey must not prove it: the nodes hold one another, and nothing holds them.
// flags: --check uninitialised,leak --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int any(void);
struct item { int v; struct item *next; };
int main(void) { struct item *head = NULL, *tail = NULL;
  while (any()) { struct item *n = calloc(1, sizeof *n); if (!n) break; if (tail) tail->next = n; else head = n; tail = n; }
  if (tail) tail->next = head;
  head = tail = NULL; }
