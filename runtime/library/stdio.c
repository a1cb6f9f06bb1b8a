/* Streams. One may hold anything, and may end or fail at any point. */
#include "descriptors.h"

/* A stream that the program opens is a block with these contents, until it is closed. */
struct stream {
  _Bool has_descriptor, is_closed;
  int descriptor;
  /* The program's own, if it has given one. */
  char *buffer;
  size_t buffer_size;
};

extern void *stdin, *stdout, *stderr;
static struct stream standard_streams[3];
/* Any one of the program's buffers that an open stream has. */
static char *watched_buffer;

static int standard_number(void *stream) { return stream == stdin ? 0 : stream == stdout ? 1 : stream == stderr ? 2 : -1; }
static int is_own(void *stream) { return __ipsmp_is_strict() && __ipsmp_object_size(stream) == sizeof(struct stream); }

static struct stream *standard_state(void *stream) {
  if (stream == stdin) return &standard_streams[0];
  if (stream == stdout) return &standard_streams[1];
  return stream == stderr ? &standard_streams[2] : 0;
}

/* Null for a stream that comes from outside the program. */
static struct stream *state_of(void *stream) { return is_own(stream) ? stream : standard_state(stream); }

static void require_mode(const char *mode) {
  REQUIRE(*mode == 'r' || *mode == 'w' || *mode == 'a', "opens a stream in a mode that does not start with `r`, `w` or `a`");
}

static struct stream *new_stream(void) { return __ipsmp_allocate_as(BY_FOPEN, sizeof(struct stream)); }
static void *open_stream(const char *mode) { return require_mode(mode), may_fail() ? 0 : new_stream(); }

MODEL void *fopen(const char *path, const char *mode) { return open_stream(mode); }
MODEL void *fopen64(const char *path, const char *mode) { return open_stream(mode); }
MODEL void *tmpfile(void) { return may_fail() ? 0 : new_stream(); }
MODEL void *tmpfile64(void) { return may_fail() ? 0 : new_stream(); }

MODEL void *fdopen(int descriptor, const char *mode) {
  require_mode(mode);
  if (fails_on(descriptor)) return 0;
  struct stream *stream = new_stream();
  stream->has_descriptor = 1, stream->descriptor = descriptor;
  set_life(descriptor, ADOPTED);
  return stream;
}

MODEL void *popen(const char *command, const char *mode) {
  REQUIRE(*mode == 'r' || *mode == 'w', "opens a process in a mode that does not start with `r` or `w`");
  return may_fail() ? 0 : __ipsmp_allocate_as(BY_POPEN, sizeof(struct stream));
}

MODEL int fileno(void *stream) {
  __ipsmp_inside();
  if (!is_own(stream)) {
    int number = standard_number(stream);
    return number >= 0 ? number : __ipsmp_approximate("the library function `fileno`");
  }
  struct stream *own = stream;
  if (!own->has_descriptor) own->descriptor = issue_descriptor(ADOPTED), own->has_descriptor = 1;
  return own->descriptor;
}

static void end_stream(struct stream *stream) {
  __ipsmp_inside();
  if (stream->has_descriptor) set_life(stream->descriptor, CLOSED);
  if (stream->buffer && stream->buffer == watched_buffer) watched_buffer = 0;
  stream->is_closed = 1;
}

MODEL int fclose(void *stream) {
  if (__ipsmp_is_strict() && __ipsmp_is_external(stream)) {
    struct stream *state = standard_state(stream);
    if (state) end_stream(state), TOUCH(state);
  } else {
    if (is_own(stream)) end_stream(stream);
    __ipsmp_release_as(BY_FOPEN, stream);
  }
  return may_fail() ? -1 : 0;
}

MODEL int pclose(void *stream) {
  if (is_own(stream)) end_stream(stream);
  __ipsmp_release_as(BY_POPEN, stream);
  return may_fail() ? -1 : __ipsmp_approximate("the status of a command") & 0xffff;
}

static void set_buffer(void *stream, char *buffer, size_t size) {
  __ipsmp_inside();
  if (!buffer) return;
  struct stream *state = state_of(stream);
  if (!state) __ipsmp_unsupported("a buffer for a stream that comes from outside the program");
  state->buffer = buffer, state->buffer_size = size;
  if (!watched_buffer || __ipsmp_choose_byte() & 1) watched_buffer = buffer;
  TOUCH(state);
}

MODEL void setbuf(void *stream, char *buffer) {
  enum { BUFFER_SIZE = 8192 };
  set_buffer(stream, buffer, BUFFER_SIZE);
}

MODEL int setvbuf(void *stream, char *buffer, int mode, size_t size) {
  enum { UNBUFFERED = 2 };
  if ((unsigned)mode > UNBUFFERED) return __ipsmp_note_failure(), -1;
  set_buffer(stream, mode == UNBUFFERED || !size ? 0 : buffer, size);
  return 0;
}

/* ipsmp calls the next three where a program may have closed a standard stream, or has given a buffer to any. */
int __ipsmp_is_closed_stream(void *stream) {
  __ipsmp_inside();
  struct stream *state = standard_state(stream);
  if (!state) return 0;
  int is_closed = state->is_closed;
  TOUCH(state);
  return is_closed;
}

/* C leaves the contents of the buffer open for as long as the stream has it. */
int __ipsmp_use_buffer(void *stream) {
  __ipsmp_inside();
  struct stream *state = state_of(stream);
  if (!state || !state->buffer) return 0;
  __ipsmp_choose_bytes(state->buffer, state->buffer_size);
  TOUCH(state->buffer);
  return 0;
}

int __ipsmp_flush_at_exit(void) {
  __ipsmp_inside();
  REQUIRE(!watched_buffer || __ipsmp_is_alive(watched_buffer), "exits after the buffer of an open stream has ended its life");
  return 0;
}

static int may_end(void) { return __ipsmp_choose_int() != 0; }

/* An error may strike after part of the line has been stored. */
MODEL char *fgets(char *line, int size, void *stream) {
  if (size <= 0) return 0;
  __ipsmp_writes(line, size);
  if (size > 1 && may_end()) return 0;
  int length = 0;
  while (length < size - 1) {
    if (may_fail()) return 0;
    line[length] = __ipsmp_choose_byte();
    if (line[length++] == '\n' || may_end()) break;
  }
  line[length] = 0;
  return line;
}

MODEL size_t fread(void *items, size_t size, size_t count, void *stream) {
  unsigned char *next = items;
  for (size_t done = 0; done < count; done++) {
    for (size_t i = 0; i < size; i++) {
      if (may_end()) {
        may_fail();
        return done;
      }
      *next++ = __ipsmp_choose_byte();
    }
  }
  return size ? count : 0;
}
