// clang marks no life for what follows a label.
// no harness: no sanitiser sees it
static void set(int *number) { *number = 1; }

int main(void) {
  for (int round = 0; round < 1; round++) {
  start:;
    const int fixed = round;
    set((int *)&fixed);
  }
}
