// safe with: -Dconst=
// no harness: the stack can be written
struct Range { int low, high; };

int main(void) {
  const struct Range range = {1, 2};
  ((struct Range *)&range)->high = 3;
  return range.low;
}
