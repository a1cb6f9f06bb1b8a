#include <algorithm>
#include <array>
#include <iostream>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "check.h"

static int alive;

struct Shape {
  Shape() { alive++; }
  virtual ~Shape() { alive--; }
  virtual int area() const = 0;
};

struct Named {
  int name = 7;
  virtual int id() { return name; }
};

struct Square : Named, Shape {
  int side;
  explicit Square(int side) : side(side) {}
  int area() const override { return side * side; }
};

namespace geometry {
template <class T> std::pair<T, T> sorted(T a, T b) { return {std::min(a, b), std::max(a, b)}; }
}

static volatile int one = 1;
static Square unit(one);

static int next() {
  static int counter = unit.area();
  return counter++;
}

int main() {
  assert(alive == 1 && next() == 1 && next() == 2);
  {
    std::unique_ptr<Shape> shape(new Square(HIDE(3)));
    assert(HIDE(shape.get())->area() == 9 && alive == 2);
  }
  assert(alive == 1);
  auto [low, high] = geometry::sorted(HIDE(4), -4);
  assert(low == -4 && high == 4);
  int total = 0;
  auto add = [&total](int amount) { total += amount; };
  for (int value : std::array<int, 3>{1, 2, 3}) add(value);
  int Square::*member = HIDE(&Square::side);
  int (Named::*method)() = HIDE(&Named::id);
  assert(total == 6 && unit.*member == 1 && (unit.*method)() == 7);
  int *cells = new int[HIDE(3)]();
  try {
    assert(cells[2] == 0 && std::optional<int>(HIDE(2)).value() == 2);
  } catch (...) {
    assert(false);
  }
  delete[] cells;
  std::vector<int> list;
  for (int i = 0; i < HIDE(5); i++) list.push_back(i * i);
  assert(list.size() == 5 && list.back() == 16);
#ifndef __OPTIMIZE__
  std::cout << "total: " << total << std::endl;
#endif
  reach_error();
}
