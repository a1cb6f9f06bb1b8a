// flags: --check termination --no-check overflow
// mentions: non-termination
// no harness: it would never end
// never the opposite with: --engine ranking
int input(void);

int main(void) {
  for (int mask = 16, bits = input(); bits == 0; bits &= mask) mask--;
}
