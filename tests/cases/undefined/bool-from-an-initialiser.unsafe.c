// mentions: neither 0 nor 1
// no harness: no sanitiser sees it
union { char byte; _Bool flag; } setting = {2};

int main(void) { return setting.flag ? 0 : 1; }
