// Unsafe: the child goes on if `execvp` fails.
// no harness: the library decides the path
// safe with: -DEXITS
#include <assert.h>
#include <unistd.h>

int main(void) {
  pid_t child = fork();
  if (!child) {
    execvp("true", (char *[]){"true", 0});
#ifdef EXITS
    _exit(127);
#endif
  }
  assert(child);
}
