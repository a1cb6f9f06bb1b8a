// The assertion holds. A function of ISO C is never assumed to return just anything.
// mentions: `wcstol`
#include <assert.h>
#include <wchar.h>
int main(void) { assert(wcstol(L"42", 0, 10) == 42); }
