// Unsafe: `at` throws, nothing catches it, and the program dies by SIGABRT.
// mentions: throws `std::out_of_range`
// no harness: the library aborts natively, or does not check
#include <array>
int main() {
  std::array<int, 3> sizes{1, 2, 3};
  int sum = 0;
  for (unsigned i = 0; i <= sizes.size(); i++) sum += sizes.at(i);
  return sum != 6;
}
