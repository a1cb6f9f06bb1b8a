/* Models of library functions. ipsmp links a file only if the program calls one of its models,
 * which it finds by the lines that start with MODEL. The locale is "C", and no allocation fails. */
#ifndef IPSMP_MODEL_H
#define IPSMP_MODEL_H

/* The program's own definition wins. So a model calls no other model, only static helpers. */
#define MODEL __attribute__((weak))

typedef __SIZE_TYPE__ size_t;

/* Makes the verdict `unknown`, unless the call is unreachable. */
_Noreturn void __ipsmp_unsupported(const char *construct);

static int is_space(int c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
static int is_digit(int c) { return c >= '0' && c <= '9'; }
static int is_upper(int c) { return c >= 'A' && c <= 'Z'; }
static int is_lower(int c) { return c >= 'a' && c <= 'z'; }
static int lowered(int c) { return is_upper(c) ? c - 'A' + 'a' : c; }

#endif
