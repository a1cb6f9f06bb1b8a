// safe with: -DTOP=1
// no harness: the sanitisers know only whole objects
// mentions: bytes -4 to -1 of a flexible member
#include <stdlib.h>
#ifndef TOP
#define TOP 0
#endif
struct Stack { int top, cells[]; };

int main(void) {
  struct Stack *stack = calloc(1, sizeof *stack + 16);
  stack->top = TOP;
  return stack->cells[stack->top - 1];
}
