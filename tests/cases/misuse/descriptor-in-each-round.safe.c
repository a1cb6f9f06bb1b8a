// Safe: each round closes what it opens, so a number may come back.
// flags: --check leak
#include <fcntl.h>
#include <unistd.h>
int main(int argc, char **argv) {
  char block[8];
  for (int round = 0; round < argc; round++) {
    int file = open("data", O_RDONLY);
    if (file < 0) continue;
    while (read(file, block, sizeof block) > 0) {}
    close(file);
  }
}
