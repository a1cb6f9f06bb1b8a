typedef __typeof__(sizeof 0) __ipsmp_size;
typedef const volatile void *__ipsmp_pointer;

/* The first statement of a function that states a contract. It takes the function that the contract is for. */
void __ipsmp_states();
/* In a contract without clauses. It takes the addresses of the parameters, or of the result. */
void __ipsmp_guess();
void __ipsmp_requires(_Bool holds), __ipsmp_ensures(_Bool holds);
/* The next call is the one that the contract is about. */
void __ipsmp_subject(void);
/* It takes a function that a clause is about to call. */
void __ipsmp_consults();
/* Whether the clause around it is assumed, and not asserted. */
_Bool __ipsmp_is_assumed(void);

/* The targets. `frame` is 0 for a function, and the number of a loop otherwise. */
void __ipsmp_assigns(int frame, __ipsmp_pointer start, __ipsmp_size size);
void __ipsmp_assigns_from(int frame, __ipsmp_pointer start), __ipsmp_assigns_whole(int frame, __ipsmp_pointer inside);
void __ipsmp_frees(int frame, __ipsmp_pointer block);
void __ipsmp_before_loop(int frame), __ipsmp_in_loop(int frame);

void __ipsmp_invariant_on_entry(_Bool holds), __ipsmp_invariant_after_step(_Bool holds), __ipsmp_decreases(_Bool holds);
void __ipsmp_assume(_Bool holds), __ipsmp_unreachable(void) __attribute__((noreturn));
/* Whether a loop with an invariant makes one round from any state. */
_Bool __ipsmp_is_cut(void);

/* An alignment of 0 stands for that of the type which `pointer` is declared with. */
void *__ipsmp_make_fresh(__ipsmp_pointer pointer, __ipsmp_size size, __ipsmp_size alignment, const char *name);
void *__ipsmp_make_valid(__ipsmp_pointer pointer, __ipsmp_size size, __ipsmp_size alignment, _Bool is_written, const char *name);
_Bool __ipsmp_is_fresh(__ipsmp_pointer pointer, __ipsmp_size size, __ipsmp_size alignment);
_Bool __ipsmp_is_valid(__ipsmp_pointer pointer, __ipsmp_size size, __ipsmp_size alignment, _Bool is_written);
/* A new value for `pointer`, in the object of `other`. */
void *__ipsmp_point_into(__ipsmp_pointer pointer, __ipsmp_pointer other);
_Bool __ipsmp_is_between(__ipsmp_pointer least, __ipsmp_pointer pointer, __ipsmp_pointer most);
/* These take a pointer as it is now. An open one is a number from outside, which may stand for any pointer but null. */
_Bool __ipsmp_is_open(__ipsmp_pointer pointer), __ipsmp_has_object(__ipsmp_pointer pointer);
_Bool __ipsmp_is_readable(__ipsmp_pointer pointer, __ipsmp_size size);

_Bool __ipsmp_is_summarised(void), __ipsmp_is_unwound(void), __ipsmp_for_all(_Bool holds, _Bool needs_witness, ...);
void __ipsmp_bind();

_Bool __ipsmp_same_members(const void *one, const void *other, __ipsmp_size size);
/* It takes a block, and runs that in a new thread. */
void __ipsmp_start_block();

unsigned char __ipsmp_choose_byte(void);
void __ipsmp_unsupported(const char *construct);
