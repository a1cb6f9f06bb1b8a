// Unsafe: the bytes after the name stay unwritten.
// flags: --check uninitialised
// mentions: never written
#include <unistd.h>

int main(void) {
  char name[65];
  if (!gethostname(name, sizeof name)) write(1, name, sizeof name);
}
