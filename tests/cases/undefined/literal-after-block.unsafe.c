// mentions: "invalid-access"
// no harness: clang gives a compound literal no end
int main(void) {
  int *cells;
  { cells = (int[]){1, 2}; }
  return cells[1];
}
