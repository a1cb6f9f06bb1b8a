// mentions: invalid-free
#include <stdlib.h>

int main() { free(new int); }
