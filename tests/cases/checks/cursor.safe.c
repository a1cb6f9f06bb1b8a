// flags: --check undefined
// mentions: at <= size
#include <stdlib.h>
size_t any_size(void);

int main(void) {
  size_t size = any_size(), at = 0;
  char *text = malloc(size);
  if (!text) return 0;
  while (at < size && text[at] == ' ') at++;
  if (at != size) text[at] = 0;
  free(text);
}
