/* What runs at `exit`: the handlers of `atexit`, and the destructors of static C++ objects. */
#include "model.h"

enum { MOST_HANDLERS = 32 };

static struct {
  void (*plain)(void);
  void (*destructor)(void *);
  void *object;
} handlers[MOST_HANDLERS];

static int handler_count;

static int add_handler(void (*plain)(void), void (*destructor)(void *), void *object) {
  if (handler_count == MOST_HANDLERS) __ipsmp_unsupported("more than 32 exit handlers and static destructors");
  handlers[handler_count].plain = plain;
  handlers[handler_count].destructor = destructor;
  handlers[handler_count++].object = object;
  return 0;
}

MODEL int atexit(void (*handler)(void)) { return add_handler(handler, 0, 0); }
MODEL int __cxa_atexit(void (*destructor)(void *), void *object, void *library) { return add_handler(0, destructor, object); }

/* ipsmp calls this wherever the program exits. */
void __ipsmp_run_exit_handlers(void) {
  while (handler_count > 0) {
    int last = --handler_count;
    if (handlers[last].plain) handlers[last].plain();
    else handlers[last].destructor(handlers[last].object);
  }
}
