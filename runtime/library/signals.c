/* Signals. Only `raise` runs a handler. No signal comes from outside, so ipsmp doubts each handler that could matter. */
#include "threads.h"

typedef void signal_handler(int);

/* Stands in the way of a proof, unless the handler only stores to flags. */
void __ipsmp_may_run_handler(signal_handler *handler);

#define DEFAULT_ACTION ((signal_handler *)0)
#define IGNORED ((signal_handler *)1)
#define NO_HANDLER ((signal_handler *)-1)

/* Linux's numbers. */
enum { KILL = 9, STOP = 19, FIRST_OF_GLIBC = 32, LAST_OF_GLIBC = 33, LAST_SIGNAL = 64 };
enum { TAKES_DETAILS = 4, RESTARTS = 0x10000000, NOT_DEFERRED = 0x40000000, RESETS = 0x80000000 };
/* Sets of the signals below 32, by what they do without a handler. */
enum { DUMP_CORE = 0x1f8 | 1 << 11 | 3 << 24 | 1U << 31, LET_RUN_ON = 0x7f << 17 | 1 << 28 };

/* `struct sigaction`. */
struct action {
  signal_handler *handler;
  long blocked[128 / sizeof(long)];
  int flags;
  void (*restorer)(void);
};

static signal_handler *signal_handlers[LAST_SIGNAL + 1];
static unsigned signal_flags[LAST_SIGNAL + 1];
static _Bool has_known_action[LAST_SIGNAL + 1], is_handling_signal;

static int is_signal(int number) { return number >= 1 && number <= LAST_SIGNAL && (number < FIRST_OF_GLIBC || number > LAST_OF_GLIBC); }
static int can_be_handled(int number) { return is_signal(number) && number != KILL && number != STOP; }

static void set_action(int number, signal_handler *handler, unsigned flags) {
  __ipsmp_inside();
  signal_handlers[number] = handler, signal_flags[number] = flags, has_known_action[number] = 1;
  TOUCH(&is_handling_signal);
}

/* A process may start with a signal ignored, and one from outside may have reset the handler. */
static signal_handler *handler_of(int number, unsigned *flags) {
  __ipsmp_inside();
  signal_handler *handler = signal_handlers[number];
  *flags = signal_flags[number];
  if (!has_known_action[number] && number != KILL && MAY_HAPPEN("whether the program starts with a signal ignored")) handler = IGNORED;
  if (*flags & RESETS && handler != IGNORED && MAY_HAPPEN("whether a signal has reset its handler")) handler = DEFAULT_ACTION;
  TOUCH(&is_handling_signal);
  return handler;
}

static signal_handler *replace_handler(int number, signal_handler *handler, unsigned flags) {
  if (!can_be_handled(number) || handler == NO_HANDLER) return fail_with(INVALID), NO_HANDLER;
  unsigned earlier_flags;
  signal_handler *earlier = handler_of(number, &earlier_flags);
  __ipsmp_may_run_handler(handler);
  set_action(number, handler, flags);
  return earlier;
}

MODEL signal_handler *signal(int number, signal_handler *handler) { return replace_handler(number, handler, RESTARTS); }
MODEL signal_handler *bsd_signal(int number, signal_handler *handler) { return replace_handler(number, handler, RESTARTS); }
MODEL signal_handler *__sysv_signal(int number, signal_handler *handler) { return replace_handler(number, handler, RESETS | NOT_DEFERRED); }

MODEL int sigaction(int number, const struct action *action, struct action *earlier) {
  if (action) __ipsmp_reads(action, sizeof *action), __ipsmp_escapes(0, action->handler, action->flags, action->blocked[0]);
  if (earlier) __ipsmp_writes(earlier, sizeof *earlier);
  if (action ? !can_be_handled(number) : !is_signal(number)) return -fail_with(INVALID);
  unsigned flags;
  signal_handler *handler = handler_of(number, &flags);
  if (action) __ipsmp_may_run_handler(action->handler), set_action(number, action->handler, action->flags);
  if (!earlier) return 0;
  __ipsmp_approximate_bytes("the signals that a handler blocks", earlier, sizeof *earlier);
  /* glibc adds a flag of its own. */
  enum { HAS_RESTORER = 0x4000000 };
  earlier->handler = handler, earlier->flags = flags | (__ipsmp_choose_byte() & 1 ? HAS_RESTORER : 0);
  return 0;
}

static int change_mask(int how, const long *set, long *earlier) {
  enum { SET_MASK = 2 };
  if (set && (unsigned)how > SET_MASK) return INVALID;
  if (earlier) __ipsmp_approximate_bytes("the signals that are blocked", earlier, sizeof ((struct action *)0)->blocked);
  return 0;
}

MODEL int sigprocmask(int how, const long *set, long *earlier) { return change_mask(how, set, earlier) ? -fail_with(INVALID) : 0; }
MODEL int pthread_sigmask(int how, const long *set, long *earlier) { return reported(change_mask(how, set, earlier)); }

_Noreturn void _Exit(int status);

static void act_by_default(int number) {
  if (number < FIRST_OF_GLIBC && LET_RUN_ON >> number & 1) return;
  if (number < FIRST_OF_GLIBC && DUMP_CORE >> number & 1) __builtin_abort();
  _Exit(128 + number);
}

MODEL int raise(int number) {
  if (!number) return 0;
  if (!is_signal(number)) return -fail_with(INVALID);
  if (is_handling_signal || __ipsmp_is_called("sigprocmask") || __ipsmp_is_called("pthread_sigmask") || __ipsmp_is_called("pthread_create"))
    __ipsmp_unsupported("`raise` in a handler, or in a program that has threads or blocks signals");
  unsigned flags;
  signal_handler *handler = handler_of(number, &flags);
  if (handler == IGNORED) return 0;
  if (handler == DEFAULT_ACTION) return act_by_default(number), 0;
  if (flags & TAKES_DETAILS) __ipsmp_unsupported("`raise` of a signal whose handler takes a `siginfo_t`");
  if (flags & RESETS) set_action(number, DEFAULT_ACTION, flags);
  is_handling_signal = 1;
  handler(number);
  is_handling_signal = 0;
  return 0;
}

/* The process may be the caller's own, which the signal may end. */
MODEL int kill(int process, int number) {
  if (may_fail()) return -1;
  if (number) ONLY_PROOFS_PASS("which process `kill` reaches");
  return 0;
}

MODEL unsigned alarm(unsigned seconds) {
  if (seconds && __ipsmp_checks_termination()) __ipsmp_unsupported("`alarm` where termination is checked");
  return __ipsmp_approximate("the library function `alarm`");
}

MODEL int pause(void) {
  if (__ipsmp_checks_termination()) __ipsmp_unsupported("`pause` where termination is checked");
  ONLY_PROOFS_PASS("the signal that ends `pause`");
  return -fail_with(INTERRUPTED);
}
