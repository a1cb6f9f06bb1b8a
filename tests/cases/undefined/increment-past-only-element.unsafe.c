// no harness: the sanitisers know only whole objects
int main(void) {
  int counts[2][1] = {0};
  counts[0][1]++;
}
