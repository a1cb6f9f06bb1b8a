/* `longjmp` and its kin. ipsmp lowers `setjmp` itself. */
#include "jumps.h"

MODEL void longjmp(const struct jump_target *target, int result) { __ipsmp_start_jump(target, result); }
MODEL void _longjmp(const struct jump_target *target, int result) { __ipsmp_start_jump(target, result); }
MODEL void siglongjmp(const struct jump_target *target, int result) { __ipsmp_start_jump(target, result); }
MODEL void __longjmp_chk(const struct jump_target *target, int result) { __ipsmp_start_jump(target, result); }
