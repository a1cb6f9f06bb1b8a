/* Locks and conditions, of POSIX and of C11. A wait with a time limit may end at any moment. */
#include "threads.h"

enum { NORMAL_MUTEX, RECURSIVE_MUTEX, CHECKED_MUTEX, ADAPTIVE_MUTEX };
enum { C11_RECURSIVE = 1, C11_TIMED = 2 };
enum { MUTEX_SIZE = BY_DATA_MODEL(40, 24), SHARED_LOCK_SIZE = BY_DATA_MODEL(56, 32), CONDITION_SIZE = 48 };

/* glibc's layout, so that its static initialisers work and an invariant has the right names. */
struct mutex {
  int forbids_time_limit, further_depth, owner;
#if __SIZEOF_LONG__ == 8
  int users;
#endif
  int kind;
};

struct shared_lock {
  int readers, writer;
  /* With one reader left, this says who it is. */
  unsigned sum_of_readers;
  int is_destroyed;
};

struct condition {
  int is_destroyed;
  /* In a run: how many threads are sure to wait for a signal, and how many have had one and are yet to return. */
  int blocked, woken;
  /* A bit for each of both kinds, and for those of them that were there at the latest signal. */
  unsigned waiting, may_be_woken;
  /* The summary keeps any one thread that may be blocked, or 0. What holds of it holds of all. */
  int some_blocked;
  /* The one that the blocked threads have released. */
  struct mutex *mutex;
};

static void require_mutex(struct mutex *mutex) {
  __ipsmp_inside();
  __ipsmp_writes(mutex, MUTEX_SIZE);
  FORBID((unsigned)mutex->kind > ADAPTIVE_MUTEX, "uses a mutex that is destroyed, or was never initialised");
}

static int lock(struct mutex *mutex) {
  __ipsmp_inside();
  if (CHECKS_MISUSE) require_mutex(mutex);
  if (mutex->owner == SELF && (mutex->kind == RECURSIVE_MUTEX || mutex->kind == CHECKED_MUTEX)) {
    ACQUIRE(mutex);
    return mutex->kind == CHECKED_MUTEX ? reported(DEADLOCK) : (COUNT_UP(mutex->further_depth), 0);
  }
  FORBID(mutex->owner == SELF, "locks a mutex that it holds already");
  /* If it is destroyed meanwhile, then in another schedule that comes before this call. */
  while (mutex->owner) __ipsmp_wait();
  mutex->owner = SELF_AS_OWNER;
  ACQUIRE(mutex);
  return 0;
}

static int try_lock(struct mutex *mutex) {
  __ipsmp_inside();
  if (CHECKS_MISUSE) require_mutex(mutex);
  int result = 0;
  if (!mutex->owner) mutex->owner = SELF_AS_OWNER;
  else if (mutex->owner == SELF && mutex->kind == RECURSIVE_MUTEX) COUNT_UP(mutex->further_depth);
  else result = BUSY;
  TOUCH(mutex);
  return result;
}

static int holds_mutex(struct mutex *mutex) {
  __ipsmp_inside();
  if (CHECKS_MISUSE) require_mutex(mutex);
  return mutex->owner == SELF;
}

/* Whether POSIX has it report a misuse. */
static int is_forgiving(struct mutex *mutex) {
  __ipsmp_inside();
  return mutex->kind == RECURSIVE_MUTEX || mutex->kind == CHECKED_MUTEX;
}

static int lock_in_time(struct mutex *mutex, const void *limit) {
  int error = is_time_limit(limit) ? TIMED_OUT : INVALID;
  if (!try_lock(mutex)) return 0;
  if (!holds_mutex(mutex)) return reported(error);
  FORBID(!is_forgiving(mutex), "locks a mutex that it holds already");
  return reported(is_forgiving(mutex) ? DEADLOCK : error);
}

static int unlock(struct mutex *mutex) {
  __ipsmp_inside();
  FORBID(!holds_mutex(mutex) && !is_forgiving(mutex), "unlocks a mutex that it does not hold");
  int result = 0;
  if (mutex->owner != SELF && (mutex->kind == RECURSIVE_MUTEX || mutex->kind == CHECKED_MUTEX)) result = reported(NOT_PERMITTED);
  else if (mutex->kind == RECURSIVE_MUTEX && mutex->further_depth) mutex->further_depth--;
  else mutex->owner = 0;
  RELEASE(mutex);
  return result;
}

static int initialise_mutex(struct mutex *mutex, int kind) {
  if (CHECKS_MISUSE) __ipsmp_writes(mutex, MUTEX_SIZE);
  mutex->kind = kind;
  return mutex->owner = mutex->further_depth = 0;
}

static int destroy_mutex(struct mutex *mutex) {
  __ipsmp_inside();
  if (!CHECKS_MISUSE) return mutex->owner == SELF ? reported(BUSY) : 0;
  require_mutex(mutex);
  FORBID(mutex->owner, "destroys a mutex that is held");
  mutex->kind = DESTROYED;
  TOUCH(mutex);
  return 0;
}

MODEL int pthread_mutexattr_init(int *kind) { return set_attribute(kind, NORMAL_MUTEX), 0; }
MODEL int pthread_mutexattr_destroy(int *kind) { return destroy_attributes(kind); }
MODEL int pthread_mutexattr_gettype(const int *kind, int *result) { return require_attributes(kind), *result = attribute_of(kind), 0; }

MODEL int pthread_mutexattr_settype(int *kind, int wanted) {
  require_attributes(kind);
  return (unsigned)wanted > ADAPTIVE_MUTEX ? reported(INVALID) : (set_attribute(kind, wanted), 0);
}

MODEL int pthread_mutex_init(struct mutex *mutex, const int *kind) {
  return initialise_mutex(mutex, kind ? (require_attributes(kind), attribute_of(kind)) : NORMAL_MUTEX);
}

MODEL int pthread_mutex_destroy(struct mutex *mutex) { return destroy_mutex(mutex); }
MODEL int pthread_mutex_lock(struct mutex *mutex) { return lock(mutex); }
MODEL int pthread_mutex_trylock(struct mutex *mutex) { return reported(try_lock(mutex)); }
MODEL int pthread_mutex_timedlock(struct mutex *mutex, const void *limit) { return lock_in_time(mutex, limit); }
MODEL int pthread_mutex_unlock(struct mutex *mutex) { return unlock(mutex); }

static int as_in_c11(int error) { return !error ? C11_SUCCESS : error == TIMED_OUT ? C11_TIMED_OUT : C11_ERROR; }

static void require_timed_mutex(struct mutex *mutex) {
  __ipsmp_inside();
  require_mutex(mutex);
  FORBID(mutex->forbids_time_limit, "gives `mtx_timedlock` a mutex that was made without `mtx_timed`");
}

MODEL int mtx_init(struct mutex *mutex, int kind) {
  initialise_mutex(mutex, kind & C11_RECURSIVE ? RECURSIVE_MUTEX : NORMAL_MUTEX);
  if (CHECKS_MISUSE && __ipsmp_is_called("mtx_timedlock")) mutex->forbids_time_limit = !(kind & C11_TIMED);
  return C11_SUCCESS;
}

MODEL void mtx_destroy(struct mutex *mutex) { if (CHECKS_MISUSE) destroy_mutex(mutex); }
MODEL int mtx_lock(struct mutex *mutex) { return lock(mutex) ? C11_ERROR : C11_SUCCESS; }
MODEL int mtx_trylock(struct mutex *mutex) { return try_lock(mutex) ? reported(C11_BUSY) : C11_SUCCESS; }

MODEL int mtx_timedlock(struct mutex *mutex, const void *limit) {
  if (CHECKS_MISUSE) require_timed_mutex(mutex);
  return as_in_c11(lock_in_time(mutex, limit));
}

MODEL int mtx_unlock(struct mutex *mutex) {
  FORBID(!holds_mutex(mutex), "unlocks a mutex that it does not hold");
  return unlock(mutex) ? C11_ERROR : C11_SUCCESS;
}

/* A spin lock has no static initialiser, and on x86 one that is zero is held. So a check must tell zero from free. */
enum { FREE_SPIN_LOCK = -1 };

static int free_spin_lock(void) { return CHECKS_MISUSE ? FREE_SPIN_LOCK : 0; }

static void require_spin_lock(int *owner) {
  __ipsmp_inside();
  FORBID(*owner != FREE_SPIN_LOCK && *owner <= 0, "uses a spin lock that is destroyed, or was never initialised");
}

MODEL int pthread_spin_init(int *owner, int is_shared) { return *owner = free_spin_lock(), 0; }

MODEL int pthread_spin_destroy(int *owner) {
  __ipsmp_inside();
  if (!CHECKS_MISUSE) return 0;
  require_spin_lock(owner);
  FORBID(*owner != FREE_SPIN_LOCK, "destroys a spin lock that is held");
  *owner = 0;
  TOUCH(owner);
  return 0;
}

MODEL int pthread_spin_lock(int *owner) {
  __ipsmp_inside();
  require_spin_lock(owner);
  FORBID(*owner == SELF, "locks a spin lock that it holds already");
  while (*owner != free_spin_lock()) __ipsmp_wait();
  *owner = SELF_AS_OWNER;
  ACQUIRE(owner);
  return 0;
}

MODEL int pthread_spin_trylock(int *owner) {
  __ipsmp_inside();
  require_spin_lock(owner);
  int result = *owner != free_spin_lock() ? reported(BUSY) : (*owner = SELF_AS_OWNER, 0);
  TOUCH(owner);
  return result;
}

MODEL int pthread_spin_unlock(int *owner) {
  __ipsmp_inside();
  require_spin_lock(owner);
  FORBID(*owner != SELF, "unlocks a spin lock that it does not hold");
  *owner = free_spin_lock();
  RELEASE(owner);
  return 0;
}

static void require_shared_lock(struct shared_lock *lock) {
  __ipsmp_inside();
  if (CHECKS_MISUSE) __ipsmp_writes(lock, SHARED_LOCK_SIZE);
  FORBID(lock->is_destroyed, "uses a read-write lock that is destroyed, or was never initialised");
}

/* Of this thread, on all locks. */
static int __ipsmp_read_holds;
/* Any one lock that this thread holds to read, and how often at least. */
static struct shared_lock *__ipsmp_watched_lock;
static int __ipsmp_watched_holds;

static void note_read_hold(struct shared_lock *lock) {
  __ipsmp_inside();
  lock->sum_of_readers += SELF, COUNT_UP(__ipsmp_read_holds);
  if (!__ipsmp_watched_holds || (lock != __ipsmp_watched_lock && __ipsmp_choose_byte() & 1)) __ipsmp_watched_lock = lock, __ipsmp_watched_holds = 1;
  else if (lock == __ipsmp_watched_lock) COUNT_UP(__ipsmp_watched_holds);
}

static void drop_read_hold(struct shared_lock *lock) {
  __ipsmp_inside();
  lock->sum_of_readers -= SELF, __ipsmp_read_holds--;
  if (__ipsmp_watched_holds > 0 && lock == __ipsmp_watched_lock && !--__ipsmp_watched_holds) __ipsmp_watched_lock = 0;
}

static int add_reader(struct shared_lock *lock) {
  __ipsmp_inside();
  COUNT_UP(lock->readers);
  if (CHECKS_MISUSE) note_read_hold(lock);
  return 0;
}

static int try_to_read(struct shared_lock *lock) {
  __ipsmp_inside();
  require_shared_lock(lock);
  int result = lock->writer ? reported(BUSY) : add_reader(lock);
  TOUCH(lock);
  return result;
}

static int try_to_write(struct shared_lock *lock) {
  __ipsmp_inside();
  require_shared_lock(lock);
  int result = lock->writer || lock->readers ? reported(BUSY) : (lock->writer = SELF_AS_OWNER, 0);
  TOUCH(lock);
  return result;
}

MODEL int pthread_rwlockattr_init(int *attributes) { return initialise_attributes(attributes, 8); }
MODEL int pthread_rwlockattr_destroy(int *attributes) { return destroy_attributes(attributes); }

MODEL int pthread_rwlock_init(struct shared_lock *lock, const int *attributes) {
  if (CHECKS_MISUSE) {
    if (attributes) require_attributes(attributes);
    __ipsmp_writes(lock, SHARED_LOCK_SIZE);
    lock->sum_of_readers = lock->is_destroyed = 0;
  }
  return lock->readers = lock->writer = 0;
}

MODEL int pthread_rwlock_destroy(struct shared_lock *lock) {
  __ipsmp_inside();
  if (!CHECKS_MISUSE) return 0;
  require_shared_lock(lock);
  FORBID(lock->readers || lock->writer, "destroys a read-write lock that is held");
  lock->is_destroyed = 1;
  TOUCH(lock);
  return 0;
}

MODEL int pthread_rwlock_rdlock(struct shared_lock *lock) {
  __ipsmp_inside();
  require_shared_lock(lock);
  while (lock->writer && lock->writer != SELF) __ipsmp_wait();
  int result = lock->writer ? reported(DEADLOCK) : add_reader(lock);
  ACQUIRE_SHARED(lock);
  return result;
}

MODEL int pthread_rwlock_wrlock(struct shared_lock *lock) {
  __ipsmp_inside();
  require_shared_lock(lock);
  FORBID(__ipsmp_watched_holds && lock == __ipsmp_watched_lock, "waits to write under a lock that it holds to read");
  while (lock->readers || (lock->writer && lock->writer != SELF)) __ipsmp_wait();
  int result = lock->writer ? reported(DEADLOCK) : (lock->writer = SELF_AS_OWNER, 0);
  ACQUIRE(lock);
  return result;
}

MODEL int pthread_rwlock_tryrdlock(struct shared_lock *lock) { return try_to_read(lock); }
MODEL int pthread_rwlock_trywrlock(struct shared_lock *lock) { return try_to_write(lock); }

MODEL int pthread_rwlock_unlock(struct shared_lock *lock) {
  __ipsmp_inside();
  require_shared_lock(lock);
  /* Among several readers a stranger that reads under another lock goes unseen, but then the sum is wrong when the last one leaves. */
  FORBID(lock->writer ? lock->writer != SELF : !lock->readers || __ipsmp_read_holds <= 0 || (lock->readers == 1 && lock->sum_of_readers != (unsigned)SELF),
         "unlocks a read-write lock that it does not hold");
  if (lock->writer) {
    lock->writer = 0;
  } else if (lock->readers) {
    lock->readers = lock->readers - 1u;
    if (CHECKS_MISUSE) drop_read_hold(lock);
  } else {
    __ipsmp_unsupported("unlocking a read-write lock that is not held");
  }
  RELEASE(lock);
  return 0;
}

/* Both standards let a wait end without a signal. So a signal allows nothing that could not happen without it, and a
 * condition has a state only for the checks. */
static void require_condition(struct condition *condition) {
  __ipsmp_inside();
  __ipsmp_writes(condition, CONDITION_SIZE);
  FORBID(condition->is_destroyed, "uses a condition that is destroyed, or was never initialised");
}

static unsigned own_bit(void) { return 1u << (SELF & 31); }

/* Otherwise the summary need not know who waits, nor when a wait ends: it lets a condition have just one mutex. */
#define DESTROYS_CONDITIONS (__ipsmp_is_called("pthread_cond_destroy") || __ipsmp_is_called("cnd_destroy"))

static int has_blocked(struct condition *condition) {
  __ipsmp_inside();
  if (!__ipsmp_is_summarised()) return condition->blocked;
  return DESTROYS_CONDITIONS ? condition->some_blocked : condition->mutex != 0;
}

/* The threads that are yet to return then leave the condition alone. */
static void forget_waiters(struct condition *condition) {
  __ipsmp_inside();
  if (__ipsmp_is_summarised()) condition->some_blocked = 0;
  else condition->blocked = condition->woken = condition->waiting = condition->may_be_woken = 0;
}

static void begin_wait(struct condition *condition, struct mutex *mutex) {
  __ipsmp_inside();
  require_condition(condition);
  FORBID(!holds_mutex(mutex) && !is_forgiving(mutex), "waits for a condition without holding the mutex");
  FORBID(has_blocked(condition) && condition->mutex != mutex, "waits for a condition that another thread waits for with another mutex");
  if (__ipsmp_is_summarised()) {
    if (DESTROYS_CONDITIONS && (!condition->some_blocked || __ipsmp_choose_int())) condition->some_blocked = SELF_AS_OWNER;
  } else if (!(condition->waiting & own_bit())) {
    condition->blocked++, condition->waiting |= own_bit();
  }
  condition->mutex = mutex;
  TOUCH(condition);
}

static void leave_waiters(struct condition *condition, struct mutex *mutex) {
  __ipsmp_inside();
  if (__ipsmp_is_summarised()) {
    if (DESTROYS_CONDITIONS && condition->some_blocked == SELF) condition->some_blocked = 0;
    return;
  }
  if (!(condition->waiting & own_bit()) || condition->mutex != mutex) return;
  if (condition->may_be_woken & own_bit()) condition->woken--;
  else condition->blocked--;
  condition->waiting &= ~own_bit();
  condition->may_be_woken = condition->woken ? condition->may_be_woken & ~own_bit() : 0;
  if (!condition->blocked) forget_waiters(condition);
}

/* Once a thread has had its signal, the condition may be destroyed, and its storage freed or used again. */
static void end_wait(struct condition *condition, struct mutex *mutex) {
  __ipsmp_inside();
  if (__ipsmp_is_writable(condition, CONDITION_SIZE) && !condition->is_destroyed) leave_waiters(condition, mutex);
  GLANCE_AT(condition);
}

static int wait_for_signal(struct condition *condition, struct mutex *mutex) {
  if (CHECKS_MISUSE) begin_wait(condition, mutex);
  int result = unlock(mutex);
  /* The mark only spares the analysis this case. A mutex that is unlocked in vain counts as no lock anyway. */
  if (result) ACQUIRE(mutex);
  else lock(mutex);
  if (CHECKS_MISUSE) end_wait(condition, mutex);
  return result;
}

static int wait_as_in_c11(struct condition *condition, struct mutex *mutex) {
  FORBID(!holds_mutex(mutex), "waits for a condition without holding the mutex");
  return wait_for_signal(condition, mutex);
}

static int wake_waiters(struct condition *condition, int wakes_all) {
  __ipsmp_inside();
  if (!CHECKS_MISUSE) return 0;
  require_condition(condition);
  if (wakes_all || (!__ipsmp_is_summarised() && condition->blocked <= 1)) forget_waiters(condition);
  else if (!__ipsmp_is_summarised()) condition->blocked--, condition->woken++, condition->may_be_woken = condition->waiting;
  TOUCH(condition);
  return 0;
}

static int initialise_condition(struct condition *condition) {
  if (CHECKS_MISUSE) __ipsmp_writes(condition, CONDITION_SIZE), forget_waiters(condition), condition->mutex = 0;
  return condition->is_destroyed = 0;
}

static int destroy_condition(struct condition *condition) {
  __ipsmp_inside();
  if (!CHECKS_MISUSE) return 0;
  require_condition(condition);
  FORBID(has_blocked(condition), "destroys a condition that a thread waits for");
  condition->is_destroyed = 1;
  TOUCH(condition);
  return 0;
}

MODEL int pthread_condattr_init(int *attributes) { return initialise_attributes(attributes, 4); }
MODEL int pthread_condattr_destroy(int *attributes) { return destroy_attributes(attributes); }
MODEL int pthread_cond_destroy(struct condition *condition) { return destroy_condition(condition); }
MODEL int pthread_cond_signal(struct condition *condition) { return wake_waiters(condition, 0); }
MODEL int pthread_cond_broadcast(struct condition *condition) { return wake_waiters(condition, 1); }
MODEL int pthread_cond_wait(struct condition *condition, struct mutex *mutex) { return wait_for_signal(condition, mutex); }

MODEL int pthread_cond_init(struct condition *condition, const int *attributes) {
  if (CHECKS_MISUSE && attributes) require_attributes(attributes);
  return initialise_condition(condition);
}

MODEL int pthread_cond_timedwait(struct condition *condition, struct mutex *mutex, const void *limit) {
  if (!is_time_limit(limit)) return reported(INVALID);
  int result = wait_for_signal(condition, mutex);
  return !result && __ipsmp_choose_int() ? reported(TIMED_OUT) : result;
}

MODEL int cnd_init(struct condition *condition) { return initialise_condition(condition); }
MODEL void cnd_destroy(struct condition *condition) { destroy_condition(condition); }
MODEL int cnd_signal(struct condition *condition) { return wake_waiters(condition, 0); }
MODEL int cnd_broadcast(struct condition *condition) { return wake_waiters(condition, 1); }
MODEL int cnd_wait(struct condition *condition, struct mutex *mutex) { return wait_as_in_c11(condition, mutex) ? C11_ERROR : C11_SUCCESS; }

MODEL int cnd_timedwait(struct condition *condition, struct mutex *mutex, const void *limit) {
  if (!is_time_limit(limit)) return reported(C11_ERROR);
  return wait_as_in_c11(condition, mutex) ? C11_ERROR : __ipsmp_choose_int() ? reported(C11_TIMED_OUT) : C11_SUCCESS;
}
