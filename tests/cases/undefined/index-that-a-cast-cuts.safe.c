// The index is what the cast leaves.
int main(void) {
  int cells[4] = {0}, *first = cells;
  unsigned __int128 hash = ((unsigned __int128)1 << 100) + 1;
  return first[(long)hash];
}
