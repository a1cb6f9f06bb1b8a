// Signed arithmetic is undefined where it overflows, and unsigned arithmetic wraps.
int main(int count) { return (count + 1) * 2u; }
