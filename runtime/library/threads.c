/* The threads of POSIX and of C11, and their keys. Making a thread never fails. */
#include "jumps.h"
#include "threads.h"

enum { MOST_KEYS = 8, DESTRUCTOR_ROUNDS = 4 };
enum { THREAD_ATTRIBUTES_SIZE = BY_DATA_MODEL(56, 36), MOST_RECORDED_THREADS = 1024 };

static thread last_thread = 1;

/* A thread may be joined or detached, once. These have a bit for each. */
static unsigned char joined_threads[MOST_RECORDED_THREADS / 8], detached_threads[MOST_RECORDED_THREADS / 8];
/* The summary keeps any one of them. What holds of it holds of all. */
static thread some_claimed_thread;

/* glibc gives a new thread the handle of one that has ended. This is the first that may have got such a one, or 0. */
static thread first_heir;
#define COMPARES_THREADS (__ipsmp_is_strict() && (__ipsmp_is_called("pthread_equal") || __ipsmp_is_called("thrd_equal")))

static int key_count;
static char is_key_deleted[MOST_KEYS];
static void (*destructors[MOST_KEYS])(void *);
static void *__ipsmp_specifics[MOST_KEYS];
/* Set with the first key, so that a program without any pays for none of this. */
static void (*destroy_specifics)(void);

/* Which of two creators gets which number is of no account. */
static thread next_number(void) {
  __ipsmp_inside();
  __libc_single_threaded = 0;
  return COUNT_UP(last_thread);
}

static int has_thread(const unsigned char *set, thread number) {
  __ipsmp_inside();
  return number < MOST_RECORDED_THREADS && set[number / 8] >> number % 8 & 1;
}

/* Of two claims the second fails, whichever that is. So their order is of no account either. */
static void claim_thread(unsigned char *set, thread other) {
  __ipsmp_inside();
  FORBID(other < 1 || other > last_thread, "joins or detaches a thread that was never made");
  if (COMPARES_THREADS && !first_heir) first_heir = last_thread + 1UL;
  if (__ipsmp_is_summarised()) {
    FORBID(other == some_claimed_thread, "joins or detaches a thread that is joined or detached already");
    if (__ipsmp_choose_int()) some_claimed_thread = other;
    return;
  }
  FORBID(has_thread(joined_threads, other) || has_thread(detached_threads, other), "joins or detaches a thread that is joined or detached already");
  if (other >= MOST_RECORDED_THREADS) __ipsmp_unsupported("joining or detaching a thread after the first thousand");
  set[other / 8] |= 1 << other % 8;
}

static void join_thread(thread other) {
  FORBID(other == SELF, "joins its own thread");
  if (CHECKS_MISUSE) claim_thread(joined_threads, other);
  __ipsmp_join(other);
}

static int detach_thread(thread other) {
  if (CHECKS_MISUSE) claim_thread(detached_threads, other), __ipsmp_yield();
  return 0;
}

/* The main thread's handle is never used again. */
static int is_same_thread(thread one, thread other) {
  __ipsmp_inside();
  int may_be_same = first_heir && one != other && one > 1 && other > 1 && (one >= first_heir || other >= first_heir);
  if (may_be_same && __ipsmp_choose_byte() == RARE) __ipsmp_unsupported("a comparison with a thread that may have the handle of an earlier one");
  return one == other;
}

static void run_destructors(void) {
  __ipsmp_inside();
  for (int round = 0; round < DESTRUCTOR_ROUNDS; round++)
    for (int key = 0; key < key_count; key++) {
      void *value = __ipsmp_specifics[key];
      __ipsmp_specifics[key] = 0;
      if (value && destructors[key]) destructors[key](value);
    }
}

static _Noreturn void finish(void *result) {
  __ipsmp_inside();
  if (destroy_specifics) destroy_specifics();
  /* Nobody can ask for it, so it must not keep a block from being lost. */
  if (CHECKS_MISUSE && !__ipsmp_is_summarised() && has_thread(detached_threads, SELF)) result = 0;
  __ipsmp_end_thread(SELF, result);
  __builtin_unreachable();
}

static void start(thread number, void *routine, void *argument) {
  SELF = number;
  finish(((void *(*)(void *))routine)(argument));
}

static void start_c11(thread number, void *routine, void *argument) {
  SELF = number;
  finish((void *)(long)((int (*)(void *))routine)(argument));
}

MODEL int pthread_create(thread *id, const int *is_detached, void *routine, void *argument) {
  thread number = next_number();
  if (CHECKS_MISUSE && is_detached && (require_attributes(is_detached), attribute_of(is_detached))) claim_thread(detached_threads, number);
  __ipsmp_spawn(start, *id = number, routine, argument);
  __ipsmp_yield();
  return 0;
}

MODEL int thrd_create(thread *id, void *routine, void *argument) {
  __ipsmp_spawn(start_c11, *id = next_number(), routine, argument);
  __ipsmp_yield();
  return C11_SUCCESS;
}

/* One of clang's blocks. Its copies of the locals follow. */
struct closure {
  const void *class;
  int flags, reserved;
  void (*run)(void *);
  const struct { size_t reserved, size; } *description;
};

static void start_closure(thread number, void *routine, void *closure) {
  SELF = number;
  ((void (*)(void *))routine)(closure);
  finish(0);
}

/* For a label of CBMC. The thread may outlive the function that holds the block. */
MODEL void __ipsmp_start_block(const struct closure *closure) {
  size_t size = closure->description->size;
  __ipsmp_spawn(start_closure, next_number(), closure->run, __builtin_memcpy(__ipsmp_allocate_for_ever(size), closure, size));
  __ipsmp_yield();
}

MODEL int pthread_join(thread other, void **result) {
  join_thread(other);
  if (result) *result = __ipsmp_result_of(other);
  return 0;
}

MODEL int thrd_join(thread other, int *result) {
  join_thread(other);
  if (result) *result = (long)__ipsmp_result_of(other);
  return C11_SUCCESS;
}

/* glibc's `pthread_cleanup_push` calls `setjmp`, and registers this. After a jump it runs the handler, and goes on unwinding. */
struct cleanup {
  struct jump_target target;
  struct cleanup *outer;
};

static struct cleanup *__ipsmp_latest_cleanup;
static void *__ipsmp_exit_result;

/* As a macro, it spares a program without handlers a call. */
#define EXIT_THREAD(result)                                                                                            \
  if (!__ipsmp_is_called("__pthread_register_cancel") || !__ipsmp_latest_cleanup) finish(result);                      \
  __ipsmp_exit_result = result;                                                                                        \
  __ipsmp_start_jump(&__ipsmp_latest_cleanup->target, 1);                                                              \
  __ipsmp_latest_cleanup = __ipsmp_latest_cleanup->outer

MODEL void __pthread_register_cancel(struct cleanup *cleanup) { cleanup->outer = __ipsmp_latest_cleanup, __ipsmp_latest_cleanup = cleanup; }
MODEL void __pthread_unregister_cancel(struct cleanup *cleanup) { __ipsmp_latest_cleanup = cleanup->outer; }
MODEL void __pthread_unwind_next(struct cleanup *cleanup) { EXIT_THREAD(__ipsmp_exit_result); }
MODEL void pthread_exit(void *result) { EXIT_THREAD(result); }
MODEL void thrd_exit(int result) { EXIT_THREAD((void *)(long)result); }
MODEL thread pthread_self(void) { return SELF; }
MODEL thread thrd_current(void) { return SELF; }
MODEL int pthread_equal(thread one, thread other) { return is_same_thread(one, other); }
MODEL int thrd_equal(thread one, thread other) { return is_same_thread(one, other); }

MODEL int pthread_detach(thread other) { return detach_thread(other); }
MODEL int thrd_detach(thread other) { return detach_thread(other); }

/* Any thread may lose its turn anyway. */
MODEL int sched_yield(void) { return 0; }
MODEL int pthread_yield(void) { return 0; }
MODEL void thrd_yield(void) {}

/* Of a thread's attributes, only the first matters: whether it starts detached. */
MODEL int pthread_attr_init(int *attributes) { return initialise_attributes(attributes, THREAD_ATTRIBUTES_SIZE); }
MODEL int pthread_attr_destroy(int *attributes) { return destroy_attributes(attributes); }
MODEL int pthread_attr_setstacksize(int *attributes, size_t size) { return require_attributes(attributes), size < 16384 ? reported(INVALID) : 0; }

MODEL int pthread_attr_setdetachstate(int *attributes, int is_detached) {
  require_attributes(attributes);
  if ((unsigned)is_detached > 1) return reported(INVALID);
  if (CHECKS_MISUSE) set_attribute(attributes, is_detached);
  return 0;
}

/* Where misuse is checked, keys count from 1, so that a zeroed one is not valid. */
static int add_key(void (*destructor)(void *)) {
  __ipsmp_inside();
  if (key_count == MOST_KEYS) __ipsmp_unsupported("more than 8 keys for thread-specific values");
  if (destructor) destructors[key_count] = destructor, destroy_specifics = run_destructors;
  return key_count++ + CHECKS_MISUSE;
}

static unsigned index_of_key(unsigned key) {
  __ipsmp_inside();
  key -= CHECKS_MISUSE;
  FORBID(key >= key_count || is_key_deleted[key], "uses a key that is deleted, or was never made");
  return key;
}

static void drop_key(unsigned key) {
  __ipsmp_inside();
  unsigned index = index_of_key(key);
  if (CHECKS_MISUSE) is_key_deleted[index] = 1;
  destructors[index] = 0;
  __ipsmp_yield();
}

MODEL int pthread_key_create(unsigned *key, void (*destructor)(void *)) { return *key = add_key(destructor), 0; }
MODEL int pthread_key_delete(unsigned key) { return drop_key(key), 0; }
MODEL void *pthread_getspecific(unsigned key) { return __ipsmp_specifics[index_of_key(key)]; }
MODEL int pthread_setspecific(unsigned key, void *value) { return __ipsmp_specifics[index_of_key(key)] = value, 0; }
MODEL int tss_create(unsigned *key, void (*destructor)(void *)) { return *key = add_key(destructor), C11_SUCCESS; }
MODEL void tss_delete(unsigned key) { drop_key(key); }
MODEL void *tss_get(unsigned key) { return __ipsmp_specifics[index_of_key(key)]; }
MODEL int tss_set(unsigned key, void *value) { return __ipsmp_specifics[index_of_key(key)] = value, C11_SUCCESS; }
