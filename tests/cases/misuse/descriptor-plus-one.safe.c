// Safe: the limit on open files is an `int`, and each descriptor is below it.
#include <fcntl.h>

int main(void) { return open("data", O_RDONLY) + 1 == 0; }
