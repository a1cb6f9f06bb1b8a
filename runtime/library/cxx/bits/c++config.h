/* Has the containers test their preconditions. */
#ifndef _GLIBCXX_ASSERTIONS
#define _GLIBCXX_ASSERTIONS 1
#endif

#include_next <bits/c++config.h>

/* Makes the program hold all of `std::string`, of which libstdc++ otherwise keeps much in its binary. */
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1

/* Has `shared_ptr` release by an update alone, without the shortcut of a load that reads both its counts. */
#undef _GLIBCXX_TSAN
#define _GLIBCXX_TSAN 1
