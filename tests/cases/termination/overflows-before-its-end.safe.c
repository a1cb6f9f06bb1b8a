// flags: --check termination --no-check overflow
// never the opposite with: --engine recurrence
int input(void);

int main(void) {
  int limit = input();
  for (int i = 0; i <= limit && limit != 2147483646; i++) {}
}
