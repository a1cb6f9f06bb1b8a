// safe with: -DLOW=1
#ifndef LOW
#define LOW 0
#endif
unsigned word(void);

int main(void) { return __builtin_ctz(word() | LOW); }
