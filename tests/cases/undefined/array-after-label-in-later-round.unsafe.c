// clang marks no life for what follows a label.
// flags: --check uninitialised
// no harness: no sanitiser sees it
int main(void) {
  for (int round = 0; round < 2; round++) {
  start:;
    int cells[2];
    if (round == 0) cells[0] = 1;
    if (cells[0] != 1) return 1;
  }
}
