// no harness: the sanitisers know only whole objects
struct Frame { char address[6], kind[2]; long time; };

int main(void) {
  struct Frame frame;
  *(long *)&frame.address = 1;
}
