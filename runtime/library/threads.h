/* What the models of threads and locks are made of. In a program without threads, none of it does anything. */
#ifndef IPSMP_THREADS_H
#define IPSMP_THREADS_H

#include "model.h"

enum { NOT_PERMITTED = 1, TRY_AGAIN = 11, BUSY = 16, DEADLOCK = 35, TOO_LARGE = 75, TIMED_OUT = 110 };
/* The results of <threads.h>, as in glibc. */
enum { C11_SUCCESS, C11_BUSY, C11_ERROR, C11_NO_MEMORY, C11_TIMED_OUT };

/* A thread's number, which is its `pthread_t`. That of the main thread is 1. */
typedef long thread;
static thread __ipsmp_self = 1;
#define SELF __ipsmp_self

void __ipsmp_spawn(void (*start)(thread, void *, void *), thread number, void *routine, void *argument);
void __ipsmp_join(thread other);
void *__ipsmp_result_of(thread ended);
void __ipsmp_end_thread(thread own, void *result);

/* Any thread may go on. */
void __ipsmp_yield(void);
/* The same, in a loop that has changed nothing and that only another thread can end. */
void __ipsmp_wait(void);

/* The calling function runs without interruption, and its accesses never race. So it must say what others can see: */
void __ipsmp_inside(void);
/* that it holds a lock now, that it no longer does, or that it has used some object in another way. */
#define ACQUIRE(lock) __ipsmp_acquire(lock, sizeof *(lock))
#define ACQUIRE_SHARED(lock) __ipsmp_acquire_shared(lock, sizeof *(lock))
#define RELEASE(lock) __ipsmp_release(lock, sizeof *(lock))
#define TOUCH(object) __ipsmp_touch(object, sizeof *(object))
/* The same where the real function no longer uses the object, so that this is no race. */
#define GLANCE_AT(object) __ipsmp_touch(object, 0)
void __ipsmp_acquire(void *lock, size_t size);
void __ipsmp_acquire_shared(void *lock, size_t size);
void __ipsmp_release(void *lock, size_t size);
void __ipsmp_touch(void *object, size_t size);

/* The real function may leave out the accesses of the calling one. So a race on them makes the verdict `unknown`. */
void __ipsmp_unsure(void);

/* Unless a misuse is a violation, objects keep no record of their lives, and a call goes on as glibc's would. SV-COMP's
 * tasks rely on that. */
#define CHECKS_MISUSE __ipsmp_checks_misuse()
#define FORBID(condition, what) do { if (CHECKS_MISUSE && (condition)) __ipsmp_undefined(what); } while (0)

_Bool __ipsmp_is_writable(void *start, size_t count);

/* No execution is long enough to exhaust a count of threads or of holders. */
void __ipsmp_take_for_granted(_Bool condition);
#define COUNT_UP(count) (__ipsmp_take_for_granted((count) < __INT_MAX__), ++(count))
/* A lock has room only for an `int`. Saying again that this is enough spares each invariant that fact. */
#define SELF_AS_OWNER (__ipsmp_take_for_granted(SELF <= __INT_MAX__), (int)SELF)

/* For the sizes of glibc's types on x86. */
#define BY_DATA_MODEL(lp64, ilp32) (__SIZEOF_LONG__ == 8 ? lp64 : ilp32)

/* Attributes of every kind start with a small number. Where misuse is checked it is raised, so that zeroes are not valid. */
enum { DESTROYED = -1, MOST_IN_ATTRIBUTES = 3 };

static void set_attribute(int *attributes, int value) { *attributes = value + CHECKS_MISUSE; }
static int attribute_of(const int *attributes) { return *attributes - (unsigned)CHECKS_MISUSE; }

static void require_attributes(const int *attributes) {
  FORBID((unsigned)attribute_of(attributes) > MOST_IN_ATTRIBUTES, "uses attributes that are destroyed, or were never initialised");
}

static int initialise_attributes(int *attributes, size_t size) {
  if (CHECKS_MISUSE) __ipsmp_writes(attributes, size), set_attribute(attributes, 0);
  return 0;
}

static int destroy_attributes(int *attributes) {
  if (CHECKS_MISUSE) require_attributes(attributes), *attributes = DESTROYED;
  return 0;
}

/* `struct timespec`, and `struct timeval`. */
struct instant {
#ifdef __linux__
  long seconds;
#else
  long long seconds;
#endif
  long fraction;
};

static int is_time_limit(const struct instant *limit) {
  if (!__ipsmp_is_strict()) return 1;
  __ipsmp_escapes(0, limit->seconds, limit->fraction);
  return limit->fraction >= 0 && limit->fraction < 1000000000;
}

/* With one thread, `shared_ptr` need not count atomically. */
MODEL char __libc_single_threaded = 1;

#endif
