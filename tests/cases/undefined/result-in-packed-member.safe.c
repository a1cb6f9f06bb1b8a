struct Wide { long cells[4]; };
struct __attribute__((packed)) Record { char kind; struct Wide wide; };

static struct Wide make(long first) { return (struct Wide){{first}}; }

int main(void) {
  struct Record record = {0, make(1)};
  return record.wide.cells[1];
}
