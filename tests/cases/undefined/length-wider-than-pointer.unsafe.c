// mentions: larger than any can be
// no harness: no sanitiser sees it
int main(void) {
  __int128 length = ((__int128)1 << 64) + 1;
  char bytes[length];
}
