// A verifier's own function is never taken for one that does nothing.
// mentions: `__CPROVER_fence`
void __CPROVER_fence(const char *);
int main(void) { __CPROVER_fence("WWfence"); }
