// A row is the first by where it lies, however the source names it.
int main(void) {
  struct { int count, cells[2][3]; } table = {0};
  int matrix[2][3] = {0}, row = 0, (*rows)[3] = matrix, size = 3, variable[2][size];
  int *indexed = &matrix[row][0], *pointed = *rows, *member = table.cells[row], *flat = variable[row];
  flat[4] = 0;
  return indexed[4] + pointed[4] + member[4];
}
