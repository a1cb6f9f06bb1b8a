// flags: --check uninitialised
struct Request { char *buffer; int size; };
void receive(struct Request *);

int main(void) {
  char buffer[4];
  struct Request request = {buffer, sizeof buffer};
  receive(&request);
  return buffer[0] == 1;
}
