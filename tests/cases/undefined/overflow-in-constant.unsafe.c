// mentions: "overflow"
// omits: 2147483647 + 1
int main(void) { return (0xffffffffLL << 32) != 0; }
