// The optimiser drops the test.
// safe with: -Dnonnull=unused
// no harness: it is built without the sanitiser for this attribute
__attribute__((nonnull)) static int first(const char *text) { return text ? *text : 0; }

int main(void) { return first(0); }
