// clang folds it, and only warns.
// mentions: out of range in a constant expression
int main(void) {
  int masks[2] = {1 << 32, 1};
  return masks[0] == 7;
}
