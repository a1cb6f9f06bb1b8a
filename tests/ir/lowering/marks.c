// With sanitisers, the source's own unsigned operations and its signed shifts can be told from others.
// check: overflow unsigned-overflow
int main(int count) { return (count << 2) + 1u; }
