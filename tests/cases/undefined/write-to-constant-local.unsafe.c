// safe with: -Dconst=
// no harness: the stack can be written
static void clear(const int *cell) { *(int *)cell = 0; }

int main(void) {
  const int limit = 3;
  clear(&limit);
}
