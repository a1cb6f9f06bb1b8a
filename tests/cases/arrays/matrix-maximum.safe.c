// The maximum bounds the cells that two nested loops have passed.
// flags: --engine houdini:arrays --no-check all
#include <ipsmp.h>

int main(void) {
  int a[1000][300], most = 0;
  for (int row = 0; row < 1000; row++)
    for (int column = 0; column < 300; column++)
      if (a[row][column] > most)
        most = a[row][column];
  for (int row = 0; row < 1000; row++)
    for (int column = 0; column < 300; column++)
      assert(a[row][column] <= most);
}
