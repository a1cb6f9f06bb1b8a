// The address is a constant, and clang allows it as an end.
// no harness: the sanitisers know only whole objects
int counts[3][3];

int main(void) { counts[0][3]++; }
