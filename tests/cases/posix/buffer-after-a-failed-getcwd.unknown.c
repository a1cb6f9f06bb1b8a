// Unknown: glibc fills the buffer before it finds that the folder is out of reach, or too deep.
// flags: --engine bmc:integers
// mentions: what a failed call leaves
#include <assert.h>
#include <unistd.h>

int main(void) {
  char folder[64] = ".";
  if (!getcwd(folder, sizeof folder)) assert(folder[0] == '.');
}
