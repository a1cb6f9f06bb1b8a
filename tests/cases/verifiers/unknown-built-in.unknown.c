// A verifier's own function is never taken for one that does nothing.
// mentions: `__CPROVER_cover`
void __CPROVER_cover(_Bool);
int main(void) { __CPROVER_cover(1); }
