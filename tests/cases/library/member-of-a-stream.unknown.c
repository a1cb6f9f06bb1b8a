// It is right with glibc, but our streams have no such members.
#include <stdio.h>
int main(void) { return stdout->_IO_write_end == stdout->_IO_write_ptr; }
