/* Lets programs written for SeaHorn run unchanged. ipsmp.h declares `assume` and `sassert`. */
#ifndef IPSMP_SEAHORN_H
#define IPSMP_SEAHORN_H

#include <ipsmp.h>
#include <stddef.h>
#include <stdint.h>

#define PARTIAL_FN PRED_TEMPLATE

#endif
