// A reference needs an element.
// no harness: the sanitisers know only whole objects
int main() {
  int matrix[2][2] = {}, column = 2;
  int &cell = matrix[0][column];
  return cell;
}
