int value(void);
static int first(const int *cells) { return *cells; }

int main(void) {
  const int limit = value(), sparse[100] = {1, [5] = 3}, rows[2][2] = {{value(), 1}, {2, limit}};
  const struct { char *name; int ends[2], rest[50]; } entry = {(char *)(const char *)"a", {limit, 2}, .rest[3] = limit};
  const long matrix[9][9] = {[2][3] = 5};
  return first(&limit) ^ first(sparse) ^ first(rows[1]) ^ first(entry.ends) ^ (int)matrix[2][3];
}
