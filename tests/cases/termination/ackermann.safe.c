// flags: --check termination --no-check overflow
// mentions: "m
int input(void);

static int ackermann(int m, int n) {
  if (m <= 0) return n + 1;
  return ackermann(m - 1, n <= 0 ? 1 : ackermann(m, n - 1));
}

int main(void) { return ackermann(input(), input()); }
