#include <ipsmp.h>

int main(void) {
  unsigned char x = __VERIFIER_nondet_uchar();
  __asm__ volatile("" ::: "memory");
  if (x > 255) __asm__("hlt");
}
