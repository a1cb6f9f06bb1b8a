// clang folds it, and only warns.
// mentions: shifts a negative value
int main(void) {
  int masks[2] = {1,
                  -1 << 1};
  return masks[0] == 7;
}
