// mentions: "trap"
// safe with: --no-check trap
int value(void);

int main(void) {
  if (value() == 7) __builtin_trap();
}
