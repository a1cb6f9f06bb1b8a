// No instruction lies between two rounds but the jump.
// no harness: no sanitiser sees it
int main(void) {
  int *kept = 0;
  while (1) {
    if (kept) return *kept;
    kept = &(int){0};
  }
}
