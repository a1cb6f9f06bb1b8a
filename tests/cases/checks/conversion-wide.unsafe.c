// flags: --check conversion
// mentions: changes -2 to 18446744073709551614
int main(void) {
  __int128 level = -2;
  unsigned long count = level;
  return count > 0;
}
