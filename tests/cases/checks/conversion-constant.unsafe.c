// flags: --check conversion
// mentions: changes -1 to 255
int main(void) {
  unsigned char count = -1;
  return count > 0;
}
