// Unsafe: `total` was never written, and it is printed.
// flags: --check uninitialised
#include <iostream>
int main() {
  int total;
  std::cout << "total " << total << std::endl;
}
