#include <string.h>
char grid[3][4];

int main(void) {
  grid[0][0] = 1;
  strncpy((char *)grid, "abcdefghij", sizeof grid);
  strcpy((char *)grid + 4, "abcdef");
}
