// This `link` is the program's own, and not that of POSIX, which takes two paths.
#include <ipsmp.h>
int link(void);
int main(void) { assert(link() != 7); }
