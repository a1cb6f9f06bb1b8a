// flags: --check uninitialised
int main(void) {
  unsigned char flags[1];
  flags[0] |= 0x81;
  if (flags[0] < 200) return 1;
}
