// Unknown: glibc renames `getopt` here, and it still has no model.
// flags: -D_POSIX_C_SOURCE=200809L --engine bmc:integers
// mentions: has no model
#include <assert.h>
#include <unistd.h>

int main(int argc, char **argv) {
  int option = getopt(argc, argv, "v");
  assert(option == -1 || option == 'v' || option == '?');
}
