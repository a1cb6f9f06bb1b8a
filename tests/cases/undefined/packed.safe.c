struct __attribute__((packed)) Header { char kind; int size; } headers[3];
unsigned slot(void);

int main(void) { return headers[slot() % 3].size; }
