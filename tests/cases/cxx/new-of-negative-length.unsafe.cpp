// Unsafe: `new` of a negative length throws (C++17 [expr.new]/8), and the handler's assertion fails.
// mentions: assertion
#include <assert.h>

#include <new>
static int length() { return -1; }
int main() {
  try { delete[] new int[length()]; } catch (const std::bad_alloc &) { assert(!"no memory"); }
  return 0;
}
