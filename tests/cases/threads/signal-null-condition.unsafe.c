// Unsafe: the pointer to the condition variable was never set.
// mentions: invalid-access
// no harness: a native run does not notice
#include <pthread.h>

static pthread_cond_t *not_empty;
int main(void) { return pthread_cond_broadcast(not_empty); }
