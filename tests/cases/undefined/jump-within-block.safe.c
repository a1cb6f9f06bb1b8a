// A jump backwards past its declaration does not end a local.
int main(void) {
  int *kept = 0;
again:
  if (kept) return *kept;
  int value = 0;
  kept = &value;
  goto again;
}
