// safe with: -DCOUNT=4
// no harness: the sanitisers know only whole objects
#ifndef COUNT
#define COUNT 5
#endif
unsigned pick(void);

static void clear(int *cells, int count) {
  for (int i = 0; i < count; i++) cells[i] = 0;
}

int main(void) {
  int matrix[3][4];
  clear(matrix[pick() % 2], COUNT);
}
