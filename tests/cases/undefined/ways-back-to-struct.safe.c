// From a flexible member, to one, and by way of `void *`.
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
struct Text { unsigned length; char bytes[]; };
struct Packet { char head[4], body[]; };
struct User { int id; char name[8]; };
struct Grid { int rows, cells[][2]; };

static void *owner(char *name) { return (struct User *)(name - offsetof(struct User, name)); }
static int body_after(char *head) { return ((struct Packet *)head)->body[0]; }
static int fourth(int matrix[][2]) { return (&matrix[0][0])[3]; }

int main(void) {
  struct Text *text = calloc(1, 8), copy;
  char *bytes = text->bytes;
  struct Text *again = (struct Text *)(bytes - sizeof *again);
  memcpy(&copy, (struct Text *)bytes - 1, sizeof copy);

  struct { _Alignas(4) char buffer[16]; int after; } link = {0};
  char *inner = ((struct Text *)link.buffer)->bytes;

  struct User user = {0}, other;
  memcpy(&other, owner(user.name), sizeof other);

  struct Packet *packet = calloc(1, 8);
  struct Grid *grid = calloc(1, 20);
  return again->length + ((struct Text *)inner - 1)->length + body_after(packet->head) + fourth(grid->cells);
}
