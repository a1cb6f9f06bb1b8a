// mentions: "shift"
signed char sample(void);

int main(void) { return sample() << 2; }
