// flags: --check conversion
// mentions: changes -1 to 4294967295
int main(void) {
  int level = -1;
  unsigned count = level;
  return count > 0;
}
