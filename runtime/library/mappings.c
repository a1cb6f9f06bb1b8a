/* `mmap`. A mapping is an object of whole pages. Nobody else changes a mapped file. */
#include "descriptors.h"

enum { PAGE = 4096, MAY_WRITE = 2, SHARED = 1, FIXED_PLACE = 0x10, ANONYMOUS = 0x20 };

/* A mapping that allows no access is an object without bytes. This is the size of all of those, or 1 if they differ. */
static size_t reserved_size;

static size_t in_pages(size_t size) { return (size + PAGE - 1) / PAGE * PAGE; }

static void *reserve(size_t size) {
  __ipsmp_inside();
  reserved_size = !reserved_size || reserved_size == size ? size : 1;
  return __ipsmp_allocate_pages(0);
}

static size_t size_of_mapping(void *start) {
  __ipsmp_inside();
  size_t size = __ipsmp_object_size(start);
  return size ? size : reserved_size;
}

/* Any two mappings may be of the same file, and then one would see what is written to the other. */
static void require_no_alias(void *pages, int changes_file) {
  __ipsmp_inside();
  static void *latest;
  static _Bool latest_changes_file, may_have_others;
  _Bool is_latest_alive = latest && __ipsmp_is_alive(latest);
  may_have_others |= is_latest_alive;
  if ((is_latest_alive && latest_changes_file) || (changes_file && may_have_others))
    __ipsmp_unsupported("two mappings of files, of which one is shared and may be written");
  latest = pages, latest_changes_file = changes_file;
  TOUCH(&latest);
}

static void watch_mapping(void *pages, int descriptor) {
  __ipsmp_inside();
  if (!__ipsmp_is_strict()) return;
  if (!watched_mapping || __ipsmp_choose_byte() & 1) watched_mapping = pages, mapped_descriptor = descriptor;
  TOUCH(&watched_mapping);
}

static void *map(size_t size, int protection, int flags, int descriptor) {
  if (flags & FIXED_PLACE) __ipsmp_unsupported("`mmap` with MAP_FIXED");
  if (size == 0 || size > __PTRDIFF_MAX__ - PAGE) return fail_with(size ? NO_MEMORY : INVALID), (void *)-1;
  if (flags & ANONYMOUS ? may_fail() : fails_on(descriptor)) return (void *)-1;
  if (!protection && __ipsmp_is_strict()) return reserve(in_pages(size));
  void *pages = flags & ANONYMOUS ? __ipsmp_allocate_pages(in_pages(size)) : __ipsmp_choose_pages(in_pages(size));
  if (!(flags & ANONYMOUS)) require_no_alias(pages, flags & SHARED && protection & MAY_WRITE), watch_mapping(pages, descriptor);
  if (protection & MAY_WRITE) return pages;
  return __ipsmp_read_only(pages);
}

MODEL void *mmap(void *hint, size_t size, int protection, int flags, int descriptor, long offset) {
  return map(size, protection, flags, descriptor);
}

MODEL void *mmap64(void *hint, size_t size, int protection, int flags, int descriptor, long long offset) {
  return map(size, protection, flags, descriptor);
}

/* POSIX lets a program unmap what is not mapped, but by then the pages may belong to another mapping. */
MODEL int munmap(void *start, size_t size) {
  REQUIRE(__ipsmp_is_alive(start), "unmaps a mapping a second time");
  REQUIRE(__ipsmp_may_be_from(BY_MMAP, start), "gives `munmap` a block that `mmap` has not made");
  if (in_pages(size) != size_of_mapping(start)) __ipsmp_unsupported("`munmap` of a part of a mapping");
  __ipsmp_release_as(BY_MMAP, start);
  return 0;
}
