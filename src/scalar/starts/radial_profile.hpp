#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace diracsea {

/// A function f(r) that falls from its centre to zero. It is a cubic between neighbouring nodes,
/// and zero beyond the last.
class RadialProfile {
 public:
  struct Node {
    double radius = 0;
    double value = 0;
    double slope = 0;
  };

  /// At least two nodes, with rising radii from 0.
  explicit RadialProfile(std::vector<Node> nodes) : nodes_(std::move(nodes)) {}

  Node at(double radius) const;
  double centre() const { return nodes_.front().value; }
  /// The radius beyond which f is zero.
  double reach() const { return nodes_.back().radius; }
  /// The radius at which f has fallen to this fraction of f(0).
  double radius_at(double fraction) const;
  /// f(0) / max |f'|: the distance in which f would fall to zero at its steepest slope.
  double thickness() const;
  /// The integral of `density` over a space of 1 to 4 dimensions.
  double integral(int dims, const std::function<double(const Node&)>& density) const;
  /// The integral of f'^2 / 2 + U(f), for a profile that makes it stationary. Such a profile gains
  /// nothing from being stretched (Derrick's theorem), so that equals the integral of f'^2 / dims.
  double action(int dims) const;
  /// The profile f(r / factor).
  RadialProfile stretched(double factor) const;

 private:
  std::vector<Node> nodes_;
};

}  // namespace diracsea
