/* The names of files. An absolute one starts with a slash, and may go on in any way. */
#include "texts.h"

enum { PATH_ROOM = 4096 };

static char *choose_path(char *path, size_t length) {
  choose_text(path, length);
  *path = '/';
  return path;
}

static char *path_in_new_block(size_t length, size_t size) {
  char *path = __builtin_malloc(size);
  return path ? choose_path(path, length) : 0;
}

/* A call that fails may leave a part of the path. */
static char *spoil_path(char *path, size_t size) {
  if (path && MAY_HAPPEN("what a failed call leaves of a path")) approximate_text(path, size);
  return 0;
}

static char *current_folder(char *path, size_t size) {
  if (path && !size) return fail_with(INVALID), (char *)0;
  if (may_fail()) return spoil_path(path, size);
  size_t length = choose_between(1, LONGEST_TEXT);
  if (size && length >= size) return fail_with(OUT_OF_RANGE), spoil_path(path, size);
  return path ? choose_path(path, length) : path_in_new_block(length, size ? size : length + 1);
}

MODEL char *getcwd(char *path, size_t size) { return current_folder(path, size); }
MODEL char *get_current_dir_name(void) { return current_folder(0, 0); }

static char *resolve_path(char *path) {
  may_change_errno();
  if (may_fail()) return spoil_path(path, PATH_ROOM);
  size_t length = choose_between(1, path ? PATH_ROOM - 1 : LONGEST_TEXT);
  return path ? choose_path(path, length) : path_in_new_block(length, length + 1);
}

MODEL char *realpath(const char *name, char *path) { return resolve_path(path); }
MODEL char *canonicalize_file_name(const char *name) { return resolve_path(0); }

/* These two go back from `end`. */
static size_t before_slashes(const char *path, size_t end) {
  while (end && path[end - 1] == '/') end--;
  return end;
}

static size_t before_name(const char *path, size_t end) {
  while (end && path[end - 1] != '/') end--;
  return end;
}

/* GNU's, of <string.h>. */
MODEL char *basename(const char *path) { return (char *)path + before_name(path, length_of(path)); }

/* POSIX's, of <libgen.h>. */
MODEL char *__xpg_basename(char *path) {
  if (!path || !*path) return ".";
  size_t length = length_of(path), end = before_slashes(path, length);
  if (!end) return path + length - 1;
  if (end < length) path[end] = 0;
  return path + before_name(path, end);
}

/* A path that starts with exactly two slashes keeps them. */
MODEL char *dirname(char *path) {
  if (!path) return ".";
  size_t length = length_of(path), end_of_name = before_slashes(path, length);
  size_t start_of_name = end_of_name ? before_name(path, end_of_name) : length;
  if (!start_of_name) return ".";
  size_t end = before_slashes(path, start_of_name);
  path[end ? end : start_of_name == 2 ? 2 : 1] = 0;
  return path;
}
