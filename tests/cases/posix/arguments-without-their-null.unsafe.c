// Unsafe: the list of `execlp` must end in a null pointer.
// no harness: a native run does not notice
// safe with: -DENDS
#include <unistd.h>

int main(void) {
#ifdef ENDS
  execlp("ls", "ls", "-l", (char *)0);
#else
  execlp("ls", "ls", "-l");
#endif
}
