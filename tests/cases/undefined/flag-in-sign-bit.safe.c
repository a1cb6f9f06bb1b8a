enum { LAST = 1 << 31 };

int main(void) { return LAST == 0; }
