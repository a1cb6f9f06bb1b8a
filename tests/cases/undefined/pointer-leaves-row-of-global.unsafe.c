// Only the parameter's type shows that the row has decayed.
// no harness: the sanitisers know only whole objects
int matrix[3][3];
static int fourth(int *cells) { return cells[3]; }

int main(void) { return fourth(matrix[1]); }
