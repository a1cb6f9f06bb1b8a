// Safe: it only includes a header.
// flags: --check uninitialised
#include <iostream>
int main() { int cells[2] = {1, 2}; return cells[1] - 2; }
