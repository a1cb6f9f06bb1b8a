// The end of one array may be the start of another (C17 6.5.9), so neither answer is sure.
#include <assert.h>
int first[2], second[2];
int *volatile end = first + 2;
int main(void) { assert(end != second); }
