#include <string.h>
char screen[3][4];

int main(void) {
  int matrix[3][4], (*row)[4] = &matrix[1];
  memset(screen[0], ' ', sizeof screen);
  for (int *cell = &matrix[0][0], i = 0; i < 12; i++) cell[i] = 0;
  return row[1][3] + row[-1][0];
}
