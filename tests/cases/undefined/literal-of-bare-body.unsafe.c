// A loop's body is a block, even without braces.
// no harness: no sanitiser sees it
int main(void) {
  int *kept = 0, round = 0;
  while (round++ < 1) kept = &(int){0};
  return *kept;
}
