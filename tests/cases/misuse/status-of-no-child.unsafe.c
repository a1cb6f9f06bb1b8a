// Unsafe: `waitpid` writes no status when it returns 0.
// flags: --check uninitialised
// mentions: never written
#include <stdio.h>
#include <sys/wait.h>

int main(void) {
  int status;
  if (waitpid(-1, &status, WNOHANG) == 0 && WIFEXITED(status)) puts("done");
}
