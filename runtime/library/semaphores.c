/* The ways to wait for another thread that have no owner: semaphores, barriers and `once`. */
#include "threads.h"

enum { SEMAPHORE_SIZE = BY_DATA_MODEL(32, 16), BARRIER_SIZE = BY_DATA_MODEL(32, 20) };

struct semaphore {
  unsigned value;
  int is_initialised;
};

struct barrier {
  /* The count is zero outside its life. */
  unsigned count, arrived;
  /* Of the last round. No thread joins the next before these are gone, and as they do nothing meanwhile, none can tell. */
  unsigned leaving;
};

static void require_semaphore(struct semaphore *semaphore) {
  __ipsmp_inside();
  if (CHECKS_MISUSE) __ipsmp_writes(semaphore, SEMAPHORE_SIZE);
  FORBID(semaphore->is_initialised != 1, "uses a semaphore that is destroyed, or was never initialised");
}

static int try_to_take(struct semaphore *semaphore, int error) {
  __ipsmp_inside();
  require_semaphore(semaphore);
  int result = semaphore->value ? (semaphore->value--, 0) : -fail_with(error);
  TOUCH(semaphore);
  return result;
}

MODEL int sem_init(struct semaphore *semaphore, int is_shared, unsigned initial) {
  if (__ipsmp_is_strict() && initial > __INT_MAX__) return -fail_with(INVALID);
  if (CHECKS_MISUSE) __ipsmp_writes(semaphore, SEMAPHORE_SIZE), semaphore->is_initialised = 1;
  return semaphore->value = initial, 0;
}

/* If a thread waits for it, then in another schedule that thread comes afterwards. */
MODEL int sem_destroy(struct semaphore *semaphore) {
  __ipsmp_inside();
  if (!CHECKS_MISUSE) return 0;
  require_semaphore(semaphore);
  semaphore->is_initialised = 0;
  TOUCH(semaphore);
  return 0;
}

MODEL int sem_post(struct semaphore *semaphore) {
  __ipsmp_inside();
  require_semaphore(semaphore);
  int result = __ipsmp_is_strict() && semaphore->value == __INT_MAX__ ? -fail_with(TOO_LARGE) : (semaphore->value++, 0);
  TOUCH(semaphore);
  return result;
}

MODEL int sem_wait(struct semaphore *semaphore) {
  __ipsmp_inside();
  require_semaphore(semaphore);
  while (!semaphore->value) __ipsmp_wait();
  semaphore->value--;
  TOUCH(semaphore);
  return 0;
}

MODEL int sem_trywait(struct semaphore *semaphore) { return try_to_take(semaphore, TRY_AGAIN); }

MODEL int sem_timedwait(struct semaphore *semaphore, const void *limit) {
  return is_time_limit(limit) ? try_to_take(semaphore, TIMED_OUT) : -fail_with(INVALID);
}

static void require_barrier(struct barrier *barrier) {
  __ipsmp_inside();
  if (CHECKS_MISUSE) __ipsmp_writes(barrier, BARRIER_SIZE);
  FORBID(!barrier->count, "uses a barrier that is destroyed, or was never initialised");
}

MODEL int pthread_barrierattr_init(int *attributes) { return initialise_attributes(attributes, 4); }
MODEL int pthread_barrierattr_destroy(int *attributes) { return destroy_attributes(attributes); }

MODEL int pthread_barrier_init(struct barrier *barrier, const int *attributes, unsigned count) {
  if (!count) return reported(INVALID);
  if (CHECKS_MISUSE && attributes) require_attributes(attributes);
  if (CHECKS_MISUSE) __ipsmp_writes(barrier, BARRIER_SIZE);
  barrier->count = count;
  return barrier->arrived = barrier->leaving = 0;
}

/* Like glibc's, it waits for those that are leaving. */
MODEL int pthread_barrier_destroy(struct barrier *barrier) {
  __ipsmp_inside();
  require_barrier(barrier);
  while (barrier->leaving) __ipsmp_wait();
  FORBID(barrier->arrived, "destroys a barrier at which a thread waits");
  if (CHECKS_MISUSE) barrier->count = 0;
  TOUCH(barrier);
  return 0;
}

MODEL int pthread_barrier_wait(struct barrier *barrier) {
  __ipsmp_inside();
  require_barrier(barrier);
  while (barrier->leaving) __ipsmp_wait();
  int is_last = ++barrier->arrived == barrier->count;
  if (is_last) barrier->arrived = 0, barrier->leaving = barrier->count - 1;
  TOUCH(barrier);
  if (is_last) return -1;
  while (!barrier->leaving) __ipsmp_wait();
  barrier->leaving--;
  TOUCH(barrier);
  return 0;
}

enum { NOT_YET_RUN, BEING_RUN, HAS_RUN };

static void run_once(int *state, void (*initialise)(void)) {
  __ipsmp_inside();
  FORBID((unsigned)*state > HAS_RUN, "uses a flag for `once` that was never initialised");
  while (*state == BEING_RUN) __ipsmp_wait();
  if (*state == HAS_RUN) return;
  *state = BEING_RUN;
  initialise();
  *state = HAS_RUN;
  TOUCH(state);
}

MODEL int pthread_once(int *state, void (*initialise)(void)) { return run_once(state, initialise), 0; }
MODEL void call_once(int *state, void (*initialise)(void)) { run_once(state, initialise); }
