// Stands in for Csmith's own header: a checksum that is cheap to reason about, and no output.
#include <limits.h>
#include <stdint.h>

#define STATIC static
#define FUNC_NAME(name) (safe_##name)
#define LOG_INDEX
#define LOG_EXEC
#define UNDEFINED(value) (value)
#include <float.h>
#include <math.h>
#include <csmith/safe_math.h>

static uint32_t crc32_context;

static void transparent_crc(uint64_t value, char *name, int flag) {
  crc32_context = 3 * crc32_context + (uint32_t)value + (uint32_t)(value >> 32);
}

int printf(const char *, ...);
#define crc32_gentab()
#define platform_main_begin()

#ifdef EXPECTED
#define platform_main_end(checksum, flag) __VERIFIER_assert(((uint32_t)(checksum) == EXPECTED) == IS_SAFE)
void __VERIFIER_assert(int);
#else
#define platform_main_end(checksum, flag) printf("%u\n", (uint32_t)(checksum))
#endif
