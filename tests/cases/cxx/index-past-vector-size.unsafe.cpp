// Unsafe: `reserve` makes no elements, so the index is outside the vector (C++17 [sequence.reqmts]).
// mentions: breaks the precondition
// no harness: the library aborts natively, or does not check
#include <vector>
int main() {
  std::vector<int> cells;
  cells.reserve(4);
  cells[2] = 7;
  return cells.size() != 3;
}
