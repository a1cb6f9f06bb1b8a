// No byte that it reads is unwritten, whatever the addresses are.
// flags: --check uninitialised
struct pair {
  char *bytes;
  long unset;
};

int main(void) {
  struct pair pair;
  pair.bytes = (char *)&pair;
  int count = 0;
  for (int at = 0; at < 8; at++)
    if (pair.bytes[at]) count++;
  return count;
}
