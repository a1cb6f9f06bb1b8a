// no harness: the sanitisers know only whole objects
#include <stdlib.h>
struct Stack { int top; struct { int key; } cells[1]; };

int main(void) {
  struct Stack *stack = calloc(1, sizeof *stack + 16);
  return stack->cells[stack->top - 1].key;
}
