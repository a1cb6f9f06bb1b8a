// mentions: "shift"
int amount(void);

int main(void) {
  int by = amount();
  return by < 0 && (1 << by) > 0;
}
