// Unsafe: the size wraps to SIZE_MAX, so `new` throws, and the handler follows a null pointer.
// mentions: invalid-access
// no harness: the sanitiser stops at the request
#include <new>
struct log { int failures; };
static log *current;
int main() {
  unsigned long length = 0;
  try { delete[] new char[length - 1]; } catch (const std::bad_alloc &) { current->failures++; }
}
