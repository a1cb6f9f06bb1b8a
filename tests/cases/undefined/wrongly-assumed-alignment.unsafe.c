// safe with: -DSTART=16
#ifndef START
#define START 1
#endif
_Alignas(16) char pool[32];

int main(void) { return *(char *)__builtin_assume_aligned(pool + START, 16); }
