// The proof needs nothing of these functions but where they write.
#include <ipsmp.h>
#include <math.h>
#include <stdio.h>

int main(void) {
  char line[32];
  int count = 3, parsed;
  int length = snprintf(line, sizeof line, "%d %p", count, (void *)&count);
  if (sscanf(line, "%d", &parsed) == 1 && printf("%f", pow(length, 2)) > 0) count++;
  assert(count >= 3);
}
