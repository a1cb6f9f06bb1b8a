// Safe: glibc renames `getopt` here, and that form stops at the first operand.
// flags: -D_POSIX_C_SOURCE=200809L
#include <assert.h>
#include <unistd.h>

int main(void) {
  char *words[] = {"tool", "-n", "3", "file", "-v", 0};
  assert(getopt(5, words, "n:v") == 'n' && optarg == words[2]);
  assert(getopt(5, words, "n:v") == -1 && optind == 3);
}
