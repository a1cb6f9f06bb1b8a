static int whole(int number) { return number; }
static int rounded(float number) { return number; }
int (*of_int)(int) = whole, (*of_float)(float) = rounded, is_null();

int main(void) { return of_int(0) + of_float(0) + is_null(0); }

int is_null(char *text) { return !text; }
