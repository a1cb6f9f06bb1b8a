// The survey must not prove it: the result points into the struct, and a write through it clears the divisor.
// flags: --check uninitialised --allocation may-fail --engine abstract
struct cell { int value; };
struct pair { int other; struct cell cell; };
static int *value_of(struct cell *cell) { return &cell->value; }
int main(void) {
  struct pair pair = {1, {1}};
  *value_of(&pair.cell) = 0;
  return 10 / pair.cell.value;
}
