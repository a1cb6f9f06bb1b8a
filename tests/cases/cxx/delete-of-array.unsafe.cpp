// Unsafe: a block from `new[]` is released with `delete` (C++17 [expr.delete]/2).
// mentions: invalid-free
int main() {
  int *cells = new int[8]();
  int first = cells[0];
  delete cells;
  return first;
}
