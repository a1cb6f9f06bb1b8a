// Safe: every node is initialised before it is linked, and its successor is saved before it is freed.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>

typedef struct node {
  long value;
  struct node *next;
} node_t;

static int insert_sorted(node_t **head, long value) {
  node_t *n = malloc(sizeof *n);
  if (!n) return -1;
  while (*head && (*head)->value < value) head = &(*head)->next;
  n->value = value;
  n->next = *head;
  *head = n;
  return 0;
}

static void drop_duplicates(node_t *n) {
  while (n && n->next) {
    if (n->value == n->next->value) {
      node_t *dup = n->next;
      n->next = dup->next;
      free(dup);
    } else {
      n = n->next;
    }
  }
}

static node_t *reverse(node_t *n) {
  node_t *prev = NULL;
  while (n) {
    node_t *next = n->next;
    n->next = prev;
    prev = n;
    n = next;
  }
  return prev;
}

static void print_list(const node_t *n) {
  for (; n; n = n->next) printf("%ld -> ", n->value);
  puts("end");
}

int main(int argc, char **argv) {
  node_t *head = NULL;
  int status = 0;
  for (int i = 1; i < argc && status == 0; i++)
    status = insert_sorted(&head, strtol(argv[i], NULL, 10));
  drop_duplicates(head);
  print_list(head);
  head = reverse(head);
  print_list(head);
  while (head) {
    node_t *next = head->next;
    free(head);
    head = next;
  }
  return status ? 1 : 0;
}
