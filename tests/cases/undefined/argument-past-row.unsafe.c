// The callee copies the element.
// no harness: the sanitisers know only whole objects
struct Triple { long first, second, third; };
static long first_of(struct Triple triple) { return triple.first; }

int main(void) {
  struct Triple matrix[2][2] = {0};
  int column = 2;
  return first_of(matrix[0][column]);
}
