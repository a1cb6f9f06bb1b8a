/* SeaHorn's header for synthesis problems, which here needs nothing of its own. */
#include <seahorn/seahorn.h>
