// Safe: each node that leaves the list is freed.
// flags: --check uninitialised,leak --allocation may-fail --engine abstract
#include <stdlib.h>
#include <string.h>
int any(void);
struct node { int v; struct node *next; };
static struct node *without(struct node *head, int v) { struct node *prev = NULL, *at = head;
  while (at) { struct node *next = at->next; if (at->v == v) { if (prev) prev->next = next; else head = next; free(at); } else prev = at; at = next; }
  return head; }
int main(void) { struct node *head = NULL;
  while (any()) { struct node *n = malloc(sizeof *n); if (!n) break; n->v = any(); n->next = head; head = n; }
  head = without(head, any());
  while (head) { struct node *n = head->next; free(head); head = n; } }
