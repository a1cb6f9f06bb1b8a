// These belong to the whole loop, and not to its body.
int main(void) {
  int sum = 0;
  for (int *step = &(int){1}; sum < 5; step = &(int){2}) {
    if (sum == 1) {
      sum++;
      continue;
    }
    sum += *step;
  }
}
