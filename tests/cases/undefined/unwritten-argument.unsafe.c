// flags: --check uninitialised
// no harness: the sanitiser lets the harness's function take it
void report(int);
int fails(void);

int main(void) {
  int code;
  if (fails()) code = 1;
  report(code);
}
