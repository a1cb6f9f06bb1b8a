// Unsafe: the number may be negative.
// no harness: the library decides the path
// safe with: -DTESTS
#include <iomanip>
#include <iostream>

static std::ostream &show(std::ostream &out, double value) { return out << std::setw(6) << value << std::endl; }

int main() {
  static const double prices[3] = {1, 2, 3};
  int index;
  std::ios::sync_with_stdio(false);
  std::cout.precision(2);
  if (!(std::cin >> index) || index > 2) return 1;
#ifdef TESTS
  if (index < 0) return 1;
#endif
  show(std::cout << "price: ", prices[index]);
}
