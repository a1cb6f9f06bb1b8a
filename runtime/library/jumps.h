/* Non-local jumps. One sets these variables and returns. ipsmp tests them after each call, and unwinds. */
#ifndef IPSMP_JUMPS_H
#define IPSMP_JUMPS_H

#include "model.h"

/* The start of a `jmp_buf`, as ipsmp fills it. The frame is an object that lives as long as the caller of `setjmp`. */
struct jump_target {
  void *frame;
  int site;
};

void *__ipsmp_jump_frame;
int __ipsmp_jump_site, __ipsmp_jump_result;

static void __ipsmp_start_jump(const struct jump_target *target, int result) {
  if (!target->frame) __ipsmp_undefined("calls `longjmp` with a buffer that no `setjmp` has filled");
  if (!__ipsmp_is_alive(target->frame)) __ipsmp_undefined("jumps to a function that has returned");
  __ipsmp_jump_frame = target->frame, __ipsmp_jump_site = target->site, __ipsmp_jump_result = result ? result : 1;
}

#endif
