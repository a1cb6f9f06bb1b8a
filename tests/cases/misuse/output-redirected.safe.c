// Safe: the descriptor is closed unless it has become the output.
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
  int file = open("log", O_WRONLY | O_CREAT, 0644);
  if (file < 0 || dup2(file, 1) < 0) return 1;
  if (file != 1) close(file);
  puts("report");
}
