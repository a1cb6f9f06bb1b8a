#include <string>
#include <unordered_map>

#include "digest.h"

int main() {
  std::unordered_map<std::string, int> counts;
  for (int i = 0; i < 120; i++) {
    unsigned length = below(20);
    counts[std::string(length, 'a' + below(26))]++;
    if (!below(40)) counts.reserve(below(300));
    note(counts.bucket_count());
  }
  for (auto &[key, count] : counts) note(key.size()), note(count);
  return finish();
}
