// It is each call's use that counts, however the struct is returned.
#define TRY(size)                                                          \
  struct S##size { char bytes[size]; };                                    \
  static struct S##size forward##size(int), make##size(int);               \
  static struct S##size forward##size(int is_made) { return make##size(is_made); }
TRY(3) TRY(8) TRY(12) TRY(16) TRY(40)

static struct S3 make3(int is_made) { if (is_made) return (struct S3){0}; }
static struct S8 make8(int is_made) { if (is_made) return (struct S8){0}; }
static struct S12 make12(int is_made) { if (is_made) return (struct S12){0}; }
static struct S16 make16(int is_made) { if (is_made) return (struct S16){0}; }
static struct S40 make40(int is_made) { if (is_made) return (struct S40){0}; }

int main(void) {
  make3(0), make8(0), make12(0), make16(0), make40(0);
  forward3(0), forward8(0), forward12(0), forward16(0), forward40(0);
  return forward12(1).bytes[0] + forward40(1).bytes[0];
}
