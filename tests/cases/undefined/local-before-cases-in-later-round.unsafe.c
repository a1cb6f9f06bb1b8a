// Each round has a new variable.
// flags: --check uninitialised
// no harness: no sanitiser sees it
int main(void) {
  for (int round = 0; round < 2; round++) switch (round) {
      int value;
    case 0: value = 1; break;
    case 1: if (value) return 1;
    }
}
