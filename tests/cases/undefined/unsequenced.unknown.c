// mentions: not ordered with another use
int main(void) {
  int cells[2], at = 0;
  cells[at] = at++;
}
