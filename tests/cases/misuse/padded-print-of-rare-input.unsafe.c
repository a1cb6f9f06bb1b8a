// Unsafe: for one argument count the width of 16 writes 17 bytes into 12.
#include <stdio.h>
int main(int argc, char **argv) {
  char text[12];
  unsigned code = argc * 2654435761u;
  if (code == 3 * 2654435761u + 7000 * 2654435761u) sprintf(text, "%0#16x", code);
  return 0;
}
