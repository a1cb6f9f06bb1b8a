/* Streams. One may hold anything, and may end or fail at any point. */
#include "descriptors.h"

/* What a call does with a stream. ipsmp knows these numbers. */
enum use { NO_USE, INPUT, OUTPUT, FLUSH, POSITIONING, BUFFERING, UNKNOWN_USE };

/* A stream that the program opens is a block with these contents, until it is closed. */
struct stream {
  int has_descriptor, descriptor;
  /* The program's own, if it has given one. */
  char *buffer;
  size_t buffer_size;
  struct {
    int owner, further_depth;
  } lock;
  /* Only where misuse is checked. */
  unsigned char is_for_update, last_use;
  /* What `ungetc` has pushed back, if anything. */
  _Bool has_pushed;
  unsigned char pushed;
  /* For `fmemopen`, whose buffer is the file itself. */
  enum { NOT_IN_MEMORY, READS_MEMORY, WRITES_MEMORY } memory;
};

/* The size of an object tells which kind of stream it is, and a proof needs no invariant for that. */
struct standard_stream {
  struct stream stream;
  _Bool is_closed;
};

/* ipsmp has `stdin` and the others point to these. */
struct standard_stream _IO_stdin = {{1, 0}}, _IO_stdout = {{1, 1}}, _IO_stderr = {{1, 2}};
/* Any one of the program's buffers that an open stream has. ipsmp reads it at the end of the program. */
char *__watched_buffer;

static int is_standard(void *stream) { return __ipsmp_object_size(stream) == sizeof(struct standard_stream); }

/* False for a stream that comes from outside the program. */
static int is_modelled(void *stream) { return __ipsmp_object_size(stream) == sizeof(struct stream) || is_standard(stream); }

/* SV-COMP's programs may pass any pointer, which has no size. */
static int is_followed(void *stream) { return __ipsmp_is_strict() && is_modelled(stream); }

static void require_mode(const char *mode) {
  REQUIRE(*mode == 'r' || *mode == 'w' || *mode == 'a', "opens a stream in a mode that does not start with `r`, `w` or `a`");
}

static int allows_update(const char *mode) { return CHECKS_MISUSE && (mode[1] == '+' || (mode[1] && mode[2] == '+')); }

static struct stream *new_stream(int is_for_update) {
  __ipsmp_inside();
  struct stream *stream = __ipsmp_allocate_as(BY_FOPEN, sizeof(struct stream));
  if (CHECKS_MISUSE) stream->is_for_update = is_for_update;
  return stream;
}

/* Only `fileno` can tell which one it has. */
static void *with_descriptor(struct stream *stream) {
  __ipsmp_inside();
  if (__ipsmp_is_strict() && __ipsmp_is_called("fileno")) stream->has_descriptor = 1, stream->descriptor = issue_descriptor(ADOPTED);
  else take_lowest(0);
  return stream;
}

static int stream_fails(void) { return may_change_errno(), may_fail(); }
static void *open_file(int is_for_update) { return stream_fails() ? 0 : with_descriptor(new_stream(is_for_update)); }
static void *open_stream(const char *mode) { return require_mode(mode), open_file(allows_update(mode)); }

MODEL void *fopen(const char *path, const char *mode) { return open_stream(mode); }
MODEL void *fopen64(const char *path, const char *mode) { return open_stream(mode); }
MODEL void *tmpfile(void) { return open_file(1); }
MODEL void *tmpfile64(void) { return open_file(1); }

MODEL void *fdopen(int descriptor, const char *mode) {
  require_mode(mode);
  may_change_errno();
  if (fails_on(descriptor)) return 0;
  struct stream *stream = new_stream(allows_update(mode));
  stream->has_descriptor = 1, stream->descriptor = descriptor;
  set_life(descriptor, ADOPTED);
  return stream;
}

/* How many are open that write to a buffer of the program. */
static size_t memory_writers;

static void count_writers(int change) {
  __ipsmp_inside();
  memory_writers += change;
  TOUCH(&memory_writers);
}

/* The real stream may leave bytes unwritten. */
static void write_memory(struct stream *stream) {
  __ipsmp_inside();
  if (!MAY_HAPPEN("how much a stream writes to memory"))
    __ipsmp_approximate_bytes("what a stream writes to memory", stream->buffer, stream->buffer_size);
}

MODEL void *fmemopen(char *buffer, size_t size, const char *mode) {
  require_mode(mode);
  if (stream_fails()) return 0;
  struct stream *stream = new_stream(allows_update(mode));
  stream->descriptor = -1, stream->buffer = buffer, stream->buffer_size = size;
  stream->memory = *mode == 'r' && mode[1] != '+' && (!mode[1] || mode[2] != '+') ? READS_MEMORY : WRITES_MEMORY;
  if (!buffer) return stream;
  __ipsmp_reads(buffer, size);
  if (stream->memory == READS_MEMORY) return stream;
  __ipsmp_writes(buffer, size), write_memory(stream);
  count_writers(1);
  if (!__watched_buffer || __ipsmp_choose_byte() & 1) __watched_buffer = buffer;
  return stream;
}

static void drop_buffer(struct stream *stream) {
  __ipsmp_inside();
  if (__watched_buffer && stream->buffer == __watched_buffer) __watched_buffer = 0;
  if (__ipsmp_is_called("fmemopen") && stream->buffer && stream->memory == WRITES_MEMORY) count_writers(-1);
}

/* As in glibc, the stream keeps its descriptor but not its buffer, and stays in place if the call fails. */
static void *reopen(const char *mode, struct stream *stream) {
  __ipsmp_inside();
  require_mode(mode);
  if (allows_update(mode)) __ipsmp_unsupported("`freopen` in a mode with `+`");
  if (is_modelled(stream)) drop_buffer(stream), stream->buffer = 0, stream->is_for_update = stream->last_use = stream->has_pushed = 0;
  return stream_fails() ? 0 : stream;
}

MODEL void *freopen(const char *path, const char *mode, void *stream) { return reopen(mode, stream); }
MODEL void *freopen64(const char *path, const char *mode, void *stream) { return reopen(mode, stream); }

MODEL void *popen(const char *command, const char *mode) {
  REQUIRE(*mode == 'r' || *mode == 'w', "opens a process in a mode that does not start with `r` or `w`");
  return stream_fails() ? 0 : with_descriptor(__ipsmp_allocate_as(BY_POPEN, sizeof(struct stream)));
}

MODEL int fileno(struct stream *stream) {
  __ipsmp_inside();
  if (!is_followed(stream)) return __ipsmp_approximate("the library function `fileno`");
  return stream->descriptor;
}

static void end_stream(struct stream *stream) {
  __ipsmp_inside();
  if (!is_followed(stream)) return;
  if (stream->has_descriptor) set_life(stream->descriptor, CLOSED);
  drop_buffer(stream);
}

static void close_standard(struct standard_stream *stream) {
  __ipsmp_inside();
  stream->is_closed = 1;
  if (__ipsmp_checks_misuse()) __ipsmp_check_in_standard(stream == &_IO_stdin ? 0 : stream == &_IO_stdout ? 1 : 2);
  TOUCH(&stream->is_closed);
}

MODEL int fclose(void *stream) {
  end_stream(stream);
  if (__ipsmp_is_strict() && is_standard(stream)) close_standard(stream);
  else if (!__ipsmp_is_external(stream)) __ipsmp_release_as(BY_FOPEN, stream);
  return stream_fails() ? -1 : 0;
}

MODEL int pclose(void *stream) {
  end_stream(stream);
  __ipsmp_release_as(BY_POPEN, stream);
  return stream_fails() ? -1 : __ipsmp_approximate("the status of a command") & 0xffff;
}

MODEL void flockfile(struct stream *stream) {
  __ipsmp_inside();
  if (!is_modelled(stream)) __ipsmp_unsupported("locking a stream that comes from outside the program");
  while (stream->lock.owner && stream->lock.owner != SELF) __ipsmp_wait();
  if (stream->lock.owner) COUNT_UP(stream->lock.further_depth);
  stream->lock.owner = SELF_AS_OWNER;
  ACQUIRE(&stream->lock);
}

MODEL void funlockfile(struct stream *stream) {
  __ipsmp_inside();
  if (!is_modelled(stream)) __ipsmp_unsupported("locking a stream that comes from outside the program");
  FORBID(stream->lock.owner != SELF, "unlocks a stream that it does not hold");
  if (stream->lock.further_depth) stream->lock.further_depth--;
  else stream->lock.owner = 0;
  RELEASE(&stream->lock);
}

static void set_buffer(struct stream *stream, char *buffer, size_t size) {
  __ipsmp_inside();
  if (!buffer) return;
  if (!is_modelled(stream)) __ipsmp_unsupported("a buffer for a stream that comes from outside the program");
  if (stream->memory) __ipsmp_unsupported("a buffer for a stream of `fmemopen`");
  stream->buffer = buffer, stream->buffer_size = size;
  if (!__watched_buffer || __ipsmp_choose_byte() & 1) __watched_buffer = buffer;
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

/* ipsmp calls this before a function that takes the lock for itself, where another thread may hold that. */
int __ipsmp_check_lock(struct stream *stream) {
  __ipsmp_inside();
  if (!is_modelled(stream)) return 0;
  while (stream->lock.owner && stream->lock.owner != SELF) __ipsmp_wait();
  TOUCH(&stream->lock);
  return 0;
}

/* ipsmp asks whether a stream is closed, where that may be a standard one. */
int __ipsmp_check_stream(struct standard_stream *stream) {
  __ipsmp_inside();
  if (!is_standard(stream)) return 0;
  int is_closed = stream->is_closed;
  TOUCH(&stream->is_closed);
  return is_closed;
}

/* ipsmp asks whether its descriptor is closed, before a flush whose failure the program would not notice. */
int __ipsmp_check_descriptor_of(struct stream *stream) {
  __ipsmp_inside();
  return is_followed(stream) && stream->has_descriptor && __ipsmp_check_descriptor(stream->descriptor);
}

/* ipsmp calls this at each use of a stream that may have a buffer. C leaves its contents open while the stream has it. */
int __ipsmp_check_buffer(struct stream *stream, int is_input) {
  __ipsmp_inside();
  if (!stream || !is_modelled(stream)) return 0;
  if (stream->buffer && (stream->memory != READS_MEMORY || is_input)) {
    REQUIRE(__ipsmp_is_alive(stream->buffer), "uses a stream whose buffer has ended its life");
    if (stream->memory && is_input && MAY_HAPPEN("how much a stream reads from memory")) __ipsmp_outputs(stream->buffer, stream->buffer_size);
    if (stream->memory == READS_MEMORY) __ipsmp_reads(stream->buffer, stream->buffer_size);
    else if (stream->memory) write_memory(stream);
    else __ipsmp_choose_bytes(stream->buffer, stream->buffer_size);
    TOUCH(stream->buffer);
  }
  if (stream->memory && is_input) ONLY_PROOFS_PASS("what a stream reads from memory");
  return 0;
}

/* ipsmp asks whether a flush is of all streams, and so may change buffers that it cannot name. */
int __ipsmp_check_flush(struct stream *stream) {
  __ipsmp_inside();
  int changes_memory = !stream && memory_writers;
  TOUCH(&memory_writers);
  return changes_memory;
}

MODEL int ungetc(int character, struct stream *stream) {
  __ipsmp_inside();
  if (character == -1) return -1;
  if (!is_modelled(stream) || stream->has_pushed) __ipsmp_unsupported("a second `ungetc`, or one on a stream that comes from outside the program");
  stream->has_pushed = 1, stream->pushed = character;
  TOUCH(&stream->has_pushed);
  return (unsigned char)character;
}

/* ipsmp calls this after `getc` and its kin, in a program that calls `ungetc`. */
int __ipsmp_next_character(struct stream *stream, int chosen) {
  __ipsmp_inside();
  if (!is_modelled(stream)) return chosen;
  if (stream->has_pushed) stream->has_pushed = 0, chosen = stream->pushed;
  TOUCH(&stream->has_pushed);
  return chosen;
}

/* And this before the other calls, which read anything. */
int __ipsmp_check_pushed(struct stream *stream) {
  __ipsmp_inside();
  if (!is_modelled(stream)) return 0;
  if (stream->has_pushed) stream->has_pushed = 0, ONLY_PROOFS_PASS("what a call other than `getc` does after `ungetc`");
  TOUCH(&stream->has_pushed);
  return 0;
}

static _Bool has_flushed_all;

/* Whether the change may be undefined. Output may follow input that has met the end of the file, which is not recorded. */
static int follow_update(struct stream *stream, enum use use) {
  __ipsmp_inside();
  enum use last = stream->last_use;
  REQUIRE(last != OUTPUT || use != INPUT || has_flushed_all, "reads a stream after writing to it, with no `fflush` or `fseek` in between");
  if (use == INPUT || use == OUTPUT) stream->last_use = use;
  else if (use != FLUSH || last == OUTPUT) stream->last_use = POSITIONING;
  return (last == INPUT && use == OUTPUT) || (last == OUTPUT && use == INPUT);
}

/* ipsmp calls this at each use of a stream, where their order may matter. It returns whether that is in doubt. */
int __ipsmp_check_order(struct stream *stream, enum use use) {
  __ipsmp_inside();
  if (!stream && use == FLUSH) has_flushed_all = 1;
  if (!stream || !is_modelled(stream)) return 0;
  REQUIRE(use != BUFFERING || !stream->last_use, "sets the buffering of a stream that has been used");
  if (stream->last_use ? !stream->is_for_update : use == FLUSH || use == BUFFERING || use == UNKNOWN_USE) return 0;
  int is_in_doubt = follow_update(stream, use);
  TOUCH(&stream->last_use);
  return is_in_doubt;
}

static int may_end(void) { return __ipsmp_choose_end() != 0; }

/* An error may strike after part of the line has been stored. */
MODEL char *fgets(char *line, int size, void *stream) {
  if (size <= 0) return 0;
  __ipsmp_writes(line, size);
  may_change_errno();
  if (size > 1 && may_end()) return 0;
  if (__ipsmp_is_surveyed()) {
    size_t stored = choose_between(0, size - 1);
    __ipsmp_choose_bytes(line, stored);
    if (may_fail()) return 0;
    line[stored] = 0;
    return line;
  }
  int length = 0;
  while (length < size - 1) {
    if (may_fail()) return 0;
    line[length] = __ipsmp_choose_character();
    if (line[length++] == '\n' || may_end()) break;
  }
  line[length] = 0;
  return line;
}

MODEL size_t fread(void *items, size_t size, size_t count, void *stream) {
  unsigned char *next = items;
  may_change_errno();
  if (__ipsmp_is_surveyed()) {
    if (!size) return 0;
    size_t done = choose_between(0, count), whole = done * size;
    if (done == count) return __ipsmp_choose_bytes(items, size * count), count;
    /* No buffer is so large that these wrap. */
    __ipsmp_assume(whole < size * count);
    __ipsmp_choose_bytes(items, whole);
    __ipsmp_choose_bytes(next + whole, choose_between(0, __builtin_elementwise_min(size, size * count - whole) - 1));
    may_fail();
    return done;
  }
  for (size_t done = 0; done < count; done++) {
    for (size_t i = 0; i < size; i++) {
      if (may_end()) {
        may_fail();
        return done;
      }
      *next++ = __ipsmp_choose_character();
    }
  }
  return size ? count : 0;
}
