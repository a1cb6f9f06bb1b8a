// clang computes both arms.
// mentions: that `?:` may not choose
int main(void) {
  int is_high = 0;
  return is_high ? 1 << 31 : 1 << 3;
}
