/* <errno.h>. */
#include "model.h"

MODEL int *__errno_location(void) { return &__ipsmp_errno; }
