/* What runs at `exit`: the handlers of `atexit`, and the destructors of static C++ objects. */
#include "threads.h"

enum { MOST_HANDLERS = 32 };

static struct {
  void (*plain)(void);
  void (*destructor)(void *);
  void *object;
} handlers[MOST_HANDLERS];

static int handler_count;
static _Bool is_exiting;

static int add_handler(void (*plain)(void), void (*destructor)(void *), void *object) {
  __ipsmp_inside();
  if (handler_count == MOST_HANDLERS) __ipsmp_unsupported("more than 32 exit handlers and static destructors");
  handlers[handler_count].plain = plain;
  handlers[handler_count].destructor = destructor;
  handlers[handler_count++].object = object;
  TOUCH(&handler_count);
  return 0;
}

MODEL int atexit(void (*handler)(void)) {
  REQUIRE(handler, "gives `atexit` a null pointer");
  return add_handler(handler, 0, 0);
}

MODEL int __cxa_atexit(void (*destructor)(void *), void *object, void *library) { return add_handler(0, destructor, object); }

/* ipsmp calls this wherever the program exits. */
void __ipsmp_run_exit_handlers(void) {
  __ipsmp_inside();
  REQUIRE(!is_exiting, "calls `exit` while the program is exiting");
  is_exiting = 1;
  while (handler_count > 0) {
    int last = --handler_count;
    if (handlers[last].plain) handlers[last].plain();
    else handlers[last].destructor(handlers[last].object);
  }
}
