// The limit follows the pointer through memory and a call.
// safe with: -DEND=4
// no harness: the sanitisers know only whole objects
#ifndef END
#define END 5
#endif
struct Frame { short head[4], tail[4]; } frame;
struct Cursor { short *at; };

static void put(struct Cursor *cursor) { *cursor->at++ = 1; }

int main(void) {
  struct Cursor cursor;
  cursor.at = frame.head;
  for (int i = 0; i < END; i++) put(&cursor);
}
