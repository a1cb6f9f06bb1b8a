// safe with: -Dconst=
// no harness: the stack can be written
int value(void);

int main(void) {
  const int steps[2] = {value(), 2};
  ((int *)steps)[1] = 3;
}
