// Safe: each node is freed with its name.
// flags: --check uninitialised,leak --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int any(void);
typedef struct node { struct node *next; char *s; } node;
static node *reverse(node *l) { node *r = NULL; while (l) { node *n = l->next; l->next = r; r = l; l = n; } return r; }
static int count(const node *l) { unsigned c = 0; for (; l; l = l->next) c++; return c & 7; }
static void drop(node *l) { while (l) { node *n = l->next; free(l->s); free(l); l = n; } }
int main(void) { node *head = NULL;
  while (any()) { node *n = malloc(sizeof *n); if (!n) break; n->s = strdup("x"); n->next = head; head = n; }
  head = reverse(head); int c = count(head); drop(head); return c; }
