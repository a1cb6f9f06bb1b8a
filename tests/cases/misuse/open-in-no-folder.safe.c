// Safe: a relative path needs an open folder.
#include <assert.h>
#include <fcntl.h>

int main(void) { assert(openat(-1, "data", O_RDONLY) < 0); }
