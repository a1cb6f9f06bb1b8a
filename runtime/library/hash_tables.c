/* The parts of libstdc++'s unordered containers that lie in its binary. The order of iteration shows the number of
 * buckets and the hash, so both are the library's own. */
#include "model.h"

struct rehash_policy {
  float most_load;
  /* The number of elements beyond which the table may have to grow. */
  size_t next_resize;
};

struct rehash_answer {
  _Bool is_needed;
  size_t buckets;
};

static const unsigned short bucket_counts[] = {
    2,    3,    5,    7,    11,   13,   17,   19,   23,   29,   31,   37,   41,   43,   47,   53,   59,   61,
    67,   71,   73,   79,   83,   89,   97,   103,  109,  113,  127,  137,  139,  149,  157,  167,  179,  193,
    199,  211,  227,  241,  257,  277,  293,  313,  337,  359,  383,  409,  439,  467,  503,  541,  577,  619,
    661,  709,  761,  823,  887,  953,  1031, 1109, 1193, 1289, 1381, 1493, 1613, 1741, 1879, 2029, 2179, 2357,
    2549, 2753, 2971, 3209, 3469, 3739, 4027, 4349, 4703, 5087};

static void require_usual_load(const struct rehash_policy *policy) {
  if (policy->most_load != 1) __ipsmp_unsupported("a hash table with a load factor other than 1");
}

static size_t buckets_for(struct rehash_policy *policy, size_t least) {
  enum { COUNTS = sizeof bucket_counts / sizeof *bucket_counts };
  require_usual_load(policy);
  if (!least) return 1;
  if (least > bucket_counts[COUNTS - 1]) __ipsmp_unsupported("a hash table with more than 5087 buckets");
  int at = 0;
  while (bucket_counts[at] < least) at++;
  return policy->next_resize = bucket_counts[at];
}

static struct rehash_answer plan_insertion(struct rehash_policy *policy, size_t buckets, size_t elements) {
  enum { LEAST_AT_FIRST = 11 };
  if (elements <= policy->next_resize) return (struct rehash_answer){0, 0};
  require_usual_load(policy);
  size_t least = !policy->next_resize && elements < LEAST_AT_FIRST ? LEAST_AT_FIRST : elements;
  if (least >= buckets) return (struct rehash_answer){1, buckets_for(policy, least < 2 * buckets ? 2 * buckets : least + 1)};
  policy->next_resize = buckets;
  return (struct rehash_answer){0, 0};
}

#if __SIZEOF_SIZE_T__ == 8
MODEL size_t _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEm(struct rehash_policy *policy, size_t least) { return buckets_for(policy, least); }

MODEL struct rehash_answer _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEmmm(struct rehash_policy *policy, size_t buckets, size_t held, size_t added) {
  return plan_insertion(policy, buckets, held + added);
}

/* MurmurHash64A. */
MODEL size_t _ZSt11_Hash_bytesPKvmm(const unsigned char *bytes, size_t size, size_t seed) {
  const size_t factor = 0xc6a4a7935bd1e995;
  size_t hash = seed ^ size * factor;
  for (size_t start = 0; start < size; start += 8) {
    size_t word = 0;
    for (size_t at = 0; at < 8 && start + at < size; at++) word |= (size_t)bytes[start + at] << 8 * at;
    if (size - start >= 8) word *= factor, word = (word ^ word >> 47) * factor;
    hash = (hash ^ word) * factor;
  }
  hash = (hash ^ hash >> 47) * factor;
  return hash ^ hash >> 47;
}
#else
MODEL size_t _ZNKSt8__detail20_Prime_rehash_policy11_M_next_bktEj(struct rehash_policy *policy, size_t least) { return buckets_for(policy, least); }

MODEL struct rehash_answer _ZNKSt8__detail20_Prime_rehash_policy14_M_need_rehashEjjj(struct rehash_policy *policy, size_t buckets, size_t held, size_t added) {
  return plan_insertion(policy, buckets, held + added);
}

/* MurmurHash2. */
MODEL size_t _ZSt11_Hash_bytesPKvjj(const unsigned char *bytes, size_t size, size_t seed) {
  const size_t factor = 0x5bd1e995;
  size_t hash = seed ^ size;
  for (size_t start = 0; start < size; start += 4) {
    size_t word = 0;
    for (size_t at = 0; at < 4 && start + at < size; at++) word |= (size_t)bytes[start + at] << 8 * at;
    if (size - start < 4) hash = (hash ^ word) * factor;
    else word *= factor, hash = hash * factor ^ (word ^ word >> 24) * factor;
  }
  hash = (hash ^ hash >> 13) * factor;
  return hash ^ hash >> 15;
}
#endif
