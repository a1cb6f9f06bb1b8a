// Each round has a new variable.
// flags: --check uninitialised
// no harness: no sanitiser sees it
int main(void) {
  for (int round = 0; round < 2; round++) {
    if (round) goto use;
    int value = 1;
  use:
    if (value != 1) return 1;
  }
}
