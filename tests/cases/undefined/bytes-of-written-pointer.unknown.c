// A part of a pointer has no mask of unwritten bits.
// mentions: a part of a pointer
// flags: --check uninitialised --engine bmc:bits
int pick(void);

int main(void) {
  int cells[2], at = pick() & 1;
  cells[at] = 0;
  struct { int *cells; int spare; } holder;
  holder.cells = cells;
  unsigned hash = 0;
  for (int i = 0; i < sizeof(int *); i++) hash ^= ((unsigned char *)&holder)[i];
  if (hash == 3) return 1;
  return holder.cells[at];
}
