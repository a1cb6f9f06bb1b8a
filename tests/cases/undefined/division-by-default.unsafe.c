// mentions: --no-check
// safe with: --no-check division
// safe with: --no-check all
unsigned char parts(void);

int main(void) { return 100 / parts(); }
