// no harness: the sanitisers know only whole objects
int main(void) {
  int size = 3, matrix[size][size], *cells = matrix[1];
  cells[3] = 0;
}
