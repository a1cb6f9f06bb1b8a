"""Generates whole programs of any size, which have no run-time error but those asked for.

A module is a file with one data structure, and a function `work` that uses it and calls modules of the layer below, by
name or through a table. `main` hands each request to a module of the top layer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

LAYERS = 5
VIOLATION_MARK = "/* fails */"
COMMON_HEADER = """\
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

typedef int handler(int key, const unsigned char *data, size_t size);

/* These have no bodies. */
int read_number(void);
int read_byte(void);

int clamp(int value, int least, int greatest);
unsigned checksum(const unsigned char *data, size_t size);
size_t copy_some(unsigned char *to, size_t room, const unsigned char *from, size_t size);
void note(int event);
"""
COMMON = """\
#include "common.h"

static unsigned events[16];

int clamp(int value, int least, int greatest) {
  if (value < least)
    return least;
  return value > greatest ? greatest : value;
}

unsigned checksum(const unsigned char *data, size_t size) {
  unsigned sum = 5381;
  for (size_t i = 0; i < size; i++)
    sum = (sum << 5) + sum + data[i];
  return sum;
}

size_t copy_some(unsigned char *to, size_t room, const unsigned char *from, size_t size) {
  if (size > room)
    size = room;
  memcpy(to, from, size);
  return size;
}

void note(int event) {
  events[event & 15]++;
}
"""


# Each of these defines `update`, with the type `handler`, on a structure of the given size.
def ring(size: int) -> str:
    return f"""\
struct ring {{
  unsigned head, count;
  unsigned char cells[{size}];
}};

static struct ring queue;

static int push(struct ring *ring, unsigned char byte) {{
  if (ring->count >= {size})
    return 0;
  ring->cells[(ring->head + ring->count) % {size}] = byte;
  ring->count++;
  return 1;
}}

static int pop(struct ring *ring, unsigned char *byte) {{
  if (ring->count == 0)
    return 0;
  *byte = ring->cells[ring->head];
  ring->head = (ring->head + 1) % {size};
  ring->count--;
  return 1;
}}

static int update(int key, const unsigned char *data, size_t size) {{
  unsigned char byte;
  for (size_t i = 0; i < size; i++)
    if (!push(&queue, data[i]))
      break;
  while (pop(&queue, &byte))
    if (byte == key)
      return byte;
  return -1;
}}
"""


def vector(size: int) -> str:
    return f"""\
struct vector {{
  int *items;
  size_t length, capacity;
}};

static int append(struct vector *vector, int item) {{
  if (vector->length == vector->capacity) {{
    size_t capacity = vector->capacity ? 2 * vector->capacity : {size};
    int *items = realloc(vector->items, capacity * sizeof *items);
    if (!items)
      return 0;
    vector->items = items;
    vector->capacity = capacity;
  }}
  vector->items[vector->length++] = item;
  return 1;
}}

static int update(int key, const unsigned char *data, size_t size) {{
  struct vector found = {{0}};
  int greatest = 0;
  for (size_t i = 0; i < size; i++)
    if (data[i] > key && !append(&found, data[i]))
      break;
  for (size_t i = 0; i < found.length; i++)
    if (found.items[i] > greatest)
      greatest = found.items[i];
  free(found.items);
  return greatest;
}}
"""


def sessions(size: int) -> str:
    return f"""\
struct session {{
  struct session *next;
  int key;
  size_t length;
  unsigned char name[{size}];
}};

static struct session *sessions;

static void close_all(void) {{
  while (sessions) {{
    struct session *next = sessions->next;
    free(sessions);
    sessions = next;
  }}
}}

static int update(int key, const unsigned char *data, size_t size) {{
  struct session *session;
  if (key == 0)
    close_all();
  for (session = sessions; session; session = session->next)
    if (session->key == key)
      return checksum(session->name, session->length) & 255;
  session = calloc(1, sizeof *session);
  if (!session)
    return -1;
  session->key = key;
  session->length = copy_some(session->name, sizeof session->name, data, size);
  session->next = sessions;
  sessions = session;
  return 0;
}}
"""


def hash_table(size: int) -> str:
    return f"""\
struct entry {{
  unsigned hash;
  short uses;
  char is_taken;
}};

static struct entry entries[{size}];

static struct entry *find(unsigned hash) {{
  for (unsigned probe = 0; probe < {size}; probe++) {{
    struct entry *entry = &entries[(hash + probe) % {size}];
    if (!entry->is_taken || entry->hash == hash)
      return entry;
  }}
  return NULL;
}}

static int update(int key, const unsigned char *data, size_t size) {{
  unsigned hash = checksum(data, size) ^ (unsigned)key;
  struct entry *entry = find(hash);
  if (!entry) {{
    memset(entries, 0, sizeof entries);
    return -1;
  }}
  entry->hash = hash;
  entry->is_taken = 1;
  entry->uses = clamp(entry->uses + 1, 0, 1000);
  return entry->uses;
}}
"""


def decoder(size: int) -> str:
    return f"""\
struct field {{
  int tag;
  size_t length;
  unsigned char value[{size}];
}};

static size_t decode(struct field *field, const unsigned char *data, size_t size) {{
  if (size < 2)
    return 0;
  field->tag = data[0];
  field->length = data[1] & 31;
  if (field->length > size - 2 || field->length > sizeof field->value)
    return 0;
  memcpy(field->value, data + 2, field->length);
  return field->length + 2;
}}

static int update(int key, const unsigned char *data, size_t size) {{
  struct field field = {{0}};
  while (size > 0) {{
    size_t used = decode(&field, data, size);
    if (used == 0)
      return -1;
    if (field.tag == key)
      return field.value[0] << 8 | field.value[1];
    data += used;
    size -= used;
  }}
  return 0;
}}
"""


def running_mean(size: int) -> str:
    return f"""\
struct filter {{
  int filled, next;
  short samples[{size}];
  int (*scale)(int);
}};

static int halved(int value) {{ return value / 2; }}
static int squared(int value) {{ return value * value >> 4; }}

static struct filter filter = {{.scale = halved}};

static int mean(const struct filter *filter) {{
  long sum = 0;
  for (int i = 0; i < filter->filled; i++)
    sum += filter->samples[i];
  return filter->filled ? sum / filter->filled : 0;
}}

static int update(int key, const unsigned char *data, size_t size) {{
  if (size > 0)
    filter.scale = data[size - 1] & 1 ? squared : halved;
  filter.samples[filter.next] = filter.scale(clamp(key, -500, 500));
  if (++filter.next == {size})
    filter.next = 0;
  if (filter.filled < {size})
    filter.filled++;
  return mean(&filter);
}}
"""


Structure = Callable[[int], str]
STRUCTURES: list[Structure] = [ring, vector, sessions, hash_table, decoder, running_mean]
# Each fails for a few values of `value`, which is a fresh input, and for no other reason.
VIOLATIONS = [
    "if (value >= 0 && value <= 8) status.history[value] = 1;",
    "if (value >= 0 && value < 100) status.last = 1000 / value;",
    "if (value >= 0 && value <= 32) status.flags = 1u << value;",
    "if (value > 0) status.last = value + 1;",
]


@dataclass(frozen=True)
class Module:
    number: int
    structure: Structure
    callees: list[int]
    violation: str

    def source(self, random: Random) -> str:
        size = random.randint(8, 40)
        declarations = "".join(f"handler work{callee};\n" for callee in self.callees)
        fault = f"  int value = read_number();\n  {self.violation} {VIOLATION_MARK}\n" * bool(self.violation)
        return f"""\
#include "common.h"

{declarations}
static struct {{
  unsigned calls, flags;
  int last;
  int history[8];
}} status;

{self.structure(random.randint(4, 64))}
int work{self.number}(int key, const unsigned char *data, size_t size) {{
  unsigned char message[{size}] = {{0}};
  size_t length = copy_some(message, sizeof message, data, size);
  int result = clamp(update(key, message, length), -1, {random.randint(100, 1000)});
{fault}  status.history[status.calls++ % 8] = result;
  status.flags |= 1u << (key & 31);
  if (result < 0)
    note({self.number});
{self.calls(random)}  status.last = result;
  return result;
}}
"""

    def calls(self, random: Random) -> str:
        if not self.callees:
            return ""
        names = [f"work{callee}" for callee in self.callees]
        if random.random() < 0.3:
            table = f"  static handler *const next[] = {{{', '.join(names)}}};\n"
            return f"{table}  result = next[(unsigned)read_number() % {len(names)}](key, message, length);\n"
        cases = "".join(
            f"  case {index}:\n    result += {name}(key ^ {random.randint(0, 7)}, message, length) / 4;\n    break;\n"
            for index, name in enumerate(names)
        )
        return f"  switch (read_number()) {{\n{cases}  }}\n"


def main_source(top: list[int], is_easy: bool) -> str:
    declarations = "".join(f"handler work{number};\n" for number in top)
    entries = "".join(f"  work{number},\n" for number in top)
    return f"""\
#include "common.h"

{declarations}
static handler *const services[] = {{
{entries}}};

int main(void) {{
  unsigned char request[64]{" = {0}" * is_easy};
  for (;;) {{
    int service = read_number(), byte;
    size_t size = 0;
    if (service < 0 || service >= {len(top)})
      return 0;
    while (size < sizeof request && (byte = read_byte()) >= 0)
      request[size++] = byte;
    note(services[service](read_number() & 255, request, size));
  }}
}}
"""


def with_modules(count: int, violations: int = 0, is_easy: bool = False) -> dict[str, str]:
    """The program's files by name. An easy one has one layer, and needs no relations between values for its proof."""
    random = Random(0)
    depth, structures = (1, [hash_table]) if is_easy else (LAYERS, STRUCTURES)
    layers = [list(range(layer, count, depth)) for layer in range(depth)]
    files = {"common.h": COMMON_HEADER, "common.c": COMMON, "main.c": main_source(layers[0], is_easy)}
    for layer, below in zip(layers, [*layers[1:], []], strict=True):
        for index, number in enumerate(layer):
            # The first callee makes every module reachable.
            callees = below[index : index + 1] + random.sample(below, min(len(below), 2))
            violation = VIOLATIONS[number % len(VIOLATIONS)] if number < violations else ""
            module = Module(number, random.choice(structures), list(dict.fromkeys(callees)), violation)
            files[f"module{number}.c"] = module.source(random)
    return files


def line_count(files: dict[str, str]) -> int:
    return sum(text.count("\n") for text in files.values())


def application(lines: int) -> dict[str, str]:
    """With about that many lines."""
    sample = 200
    count = round(lines * sample / line_count(with_modules(sample)))
    return with_modules(max(count, LAYERS))


def faulty_application(modules: int, violations: int) -> dict[str, str]:
    """Its other checks are easy, so that the time goes to the violations. No module has two."""
    return with_modules(modules, violations, is_easy=True)
