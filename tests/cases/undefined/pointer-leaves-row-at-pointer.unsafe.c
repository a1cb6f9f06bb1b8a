// no harness: the sanitisers know only whole objects
int main(void) {
  int matrix[3][1] = {0}, (*rows)[1] = matrix + 1, *cells = rows[0];
  return cells[1];
}
