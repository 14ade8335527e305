#include "lattice/layout.hpp"

#include <algorithm>

namespace diracsea {
namespace {

std::vector<int> falling_divisors(int number) {
  std::vector<int> divisors;
  for (int small = 1; small <= number / small; ++small) {
    if (number % small != 0) continue;
    divisors.push_back(small);
    if (small != number / small) divisors.push_back(number / small);
  }
  std::sort(divisors.rbegin(), divisors.rend());
  return divisors;
}

}  // namespace

Block Layout::block(const Geometry& geometry, int number) const {
  Block block;
  Index rest = number;
  for (int axis = 2; axis >= 0; --axis) {
    const Range range = share_of(geometry.size[axis], domain[axis], rest % domain[axis]);
    block.origin[axis] = range.begin;
    block.extent[axis] = range.count();
    rest /= domain[axis];
  }
  return block;
}

std::vector<Layout> possible_layouts(const Geometry& geometry, int ranks) {
  std::vector<Layout> layouts;
  for (const int first : falling_divisors(ranks)) {
    for (const int second : falling_divisors(ranks / first)) {
      for (const int third : falling_divisors(ranks / first / second)) {
        if (first <= geometry.size[0] && second <= geometry.size[1] && third <= geometry.size[2]) {
          layouts.push_back({{first, second, third}, ranks / first / second / third});
        }
      }
    }
  }
  return layouts;
}

}  // namespace diracsea
