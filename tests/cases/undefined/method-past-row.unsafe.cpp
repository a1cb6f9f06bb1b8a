// no harness: the sanitisers know only whole objects
struct Cell { int value; int get() { return value; } };

int main() {
  Cell matrix[2][2] = {};
  int column = 2;
  return matrix[0][column].get();
}
