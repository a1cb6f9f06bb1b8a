// No value of the unwritten bits changes an answer.
// flags: --check uninitialised
int main(void) {
  union { unsigned char low; unsigned whole; } number;
  unsigned char flags[1];
  flags[0] |= 0x81;
  number.low = 1;
  if (flags[0] == 0 || flags[0] < 100) return 1;
  if ((unsigned char)(number.whole - 1) || (unsigned char)(number.whole * 3) != 3) return 2;
}
