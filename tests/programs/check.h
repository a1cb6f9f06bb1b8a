/* Each program here takes no input, checks what it computes, and ends in a call of reach_error. */
#include <assert.h>

#ifdef __cplusplus
extern "C"
#endif
void reach_error(void);

/* Hides a value from an optimiser. */
#define HIDE(value) ({ volatile __typeof__(value) hidden = (value); hidden; })
