/* The C++ run time. */
#include "model.h"

/* The first byte of a guard says whether its static local is initialised. */
MODEL int __cxa_guard_acquire(char *guard) { return !*guard; }
MODEL void __cxa_guard_release(char *guard) { *guard = 1; }
