// no harness: it is built without the sanitiser for this attribute
__attribute__((returns_nonnull)) static char *same(char *text) { return text; }

int main(void) { return same(0) != 0; }
