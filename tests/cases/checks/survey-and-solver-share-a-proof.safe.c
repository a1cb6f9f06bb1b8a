// Only the survey proves the `ensures`, and only a solver proves the `assigns`.
#include <stddef.h>
void clear(char *text, size_t size)
  __CPROVER_requires(size <= 100000 && __CPROVER_is_fresh(text, size))
  __CPROVER_assigns(__CPROVER_object_upto(text, size))
  __CPROVER_ensures(__CPROVER_forall { size_t k; k < 100000 ==> (k < size ==> text[k] == 0) })
{
  for (size_t at = 0; at < size; at++) text[at] = 0;
}
