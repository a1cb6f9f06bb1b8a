// flags: --check conversion
// mentions: changes 7 to -1
struct {
  int step : 3;
} gauge;

int main(void) {
  int level = 7;
  gauge.step = level;
}
