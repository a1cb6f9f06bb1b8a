// The address just past the end is only a step on the way.
int main(void) {
  int cells[4] = {1, 2, 3, 0}, count = 4;
  return *(cells + count - 1) + (&cells[4])[-1];
}
