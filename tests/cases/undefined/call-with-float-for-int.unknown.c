// mentions: types differ from its definition's
static int same(int number) { return number; }

int main(void) {
  int (*function)(float) = (int (*)(float))same;
  return function(0);
}
