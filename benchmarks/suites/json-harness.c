// Validates a text of any length and any contents, or a null pointer.
#include <ipsmp.h>
#include <stdlib.h>

#include "core_json.h"

int main(void) {
  size_t length = __VERIFIER_nondet_size_t();
  char *text = malloc(length);
  if (text != NULL) __VERIFIER_nondet_memory(text, length);
  JSON_Validate(text, length);
  free(text);
}
