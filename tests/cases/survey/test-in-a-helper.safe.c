// A function that returns a comparison tells its caller what was compared.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdbool.h>
int any_int(void);
struct stack { int size, cells[100000]; };
static struct stack stack;
static bool is_full(const struct stack *s) { return s->size >= 100000; }
static bool is_empty(const struct stack *s) { return s->size == 0; }
int main(void) {
  while (any_int())
    if (any_int() && !is_full(&stack)) stack.cells[stack.size++] = 1;
    else if (!is_empty(&stack)) stack.cells[--stack.size] = 0;
}
