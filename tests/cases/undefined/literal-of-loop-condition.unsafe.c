// The whole `while` statement is a block.
// no harness: clang's sanitiser does not see it
int main(void) {
  int *kept, round = 0;
  while (*(kept = &(int){round}) < 2) {
    if (round++) continue;
    *kept = 0;
  }
  return *kept;
}
