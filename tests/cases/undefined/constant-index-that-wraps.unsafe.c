// mentions: wraps around
// no harness: no sanitiser sees it
int only;

int main(void) { return (&only)[1UL << 62]; }
