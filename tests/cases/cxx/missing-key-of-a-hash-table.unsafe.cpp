// Unsafe: the key is not there.
// safe with: -DKEY=1
#include <unordered_map>

#ifndef KEY
#define KEY 2
#endif

int main() {
  std::unordered_map<int, int> counts;
  counts[1]++;
  return counts.find(KEY)->second;
}
