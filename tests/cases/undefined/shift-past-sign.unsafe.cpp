// mentions: "overflow"
unsigned char byte();

int main() { return (byte() << 25) == 1; }
