// Unsafe: glibc keeps the pointer that `openlog` is given.
// no harness: it would write to the system log
// safe with: -DBETWEEN=closelog()
#include <stdlib.h>
#include <string.h>
#include <syslog.h>

#ifndef BETWEEN
#define BETWEEN
#endif

int main(void) {
  char *name = strdup("server");
  openlog(name, 0, LOG_USER);
  BETWEEN;
  free(name);
  syslog(LOG_INFO, "ready");
}
