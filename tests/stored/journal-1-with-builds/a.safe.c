unsigned char __VERIFIER_nondet_uchar(void);
void __VERIFIER_assert(int);
int main(void) { __VERIFIER_assert(__VERIFIER_nondet_uchar() < 256); }
