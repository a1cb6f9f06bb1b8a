// safe with: -Dconst=
// no harness: a common symbol can be written
const int table[4];

int main(void) { ((int *)table)[1] = 1; }
