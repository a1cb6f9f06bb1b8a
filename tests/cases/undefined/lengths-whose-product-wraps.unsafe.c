// mentions: larger than any can be
// no harness: no sanitiser sees it
int main(void) {
  unsigned long rows = (1UL << 63) + 1, columns = 2;
  char matrix[rows][columns];
}
