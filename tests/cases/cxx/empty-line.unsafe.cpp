// Unsafe: a line may be empty, though a word may not.
// no harness: the library decides the path
// safe with: -DWORD
#include <iostream>
#include <string>

int main() {
  std::string text;
#ifdef WORD
  if (std::cin >> text) return text.front();
#else
  if (std::getline(std::cin, text)) return text.front();
#endif
}
