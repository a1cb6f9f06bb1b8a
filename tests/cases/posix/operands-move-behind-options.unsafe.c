// Unsafe: glibc finds the option behind the operand.
// no harness: the library decides the path
#include <assert.h>
#include <unistd.h>

int main(void) {
  char *words[] = {"tool", "file", "-v", 0};
  assert(getopt(3, words, "v") == -1);
}
