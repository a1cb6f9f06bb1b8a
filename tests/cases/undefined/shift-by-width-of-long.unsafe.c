// mentions: "shift"
unsigned char amount(void);

int main(void) {
  int by = amount();
  return by >= 64 && (1L << by) > 0;
}
