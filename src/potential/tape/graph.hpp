#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "potential/tape/operation.hpp"

namespace diracsea {

/// A formula as a graph: each node is an operation on earlier nodes, and is known by its index.
/// Nodes are simplified as they are added:
///   - an operation on numbers is carried out at once, so 2 * 3 is the node 6;
///   - a part that occurs twice is one node, and so is computed once;
///   - uniform factors move to the front of a product, so (2 x) (3 y) is 6 (x y).
/// Sums are never multiplied out or reordered, so no digits cancel that would not cancel as typed.
class FormulaGraph {
 public:
  static constexpr int kNone = -1;

  struct Node {
    TapeOperation operation = TapeOperation::kNumber;
    std::array<int, 3> arguments{kNone, kNone, kNone};  // earlier nodes
    double number = 0;                                  // or the index of an input
    bool is_uniform = true;                             // the same at all sites
  };

  /// node = uniform * varying. `varying` is `kNone` if the whole node is uniform.
  struct Factors {
    int uniform;
    int varying;
  };

  static constexpr int kZero = 0;
  static constexpr int kOne = 1;

  FormulaGraph();

  int number(double value);
  int scale_factor();
  int input(int component);
  int add(int a, int b);
  int multiply(int a, int b);
  /// Leaves the factors where they are: (phi/M)^20 must not become phi^20/M^20, which overflows.
  int multiply_as_written(int a, int b);
  int call(TapeOperation function, int a, int b = kNone, int c = kNone);
  /// The by-product of a function: exp - 1 for exp, cos for sin, and 1 / cosh^2 for tanh.
  int second_result(TapeOperation function, int a);

  const Node& operator[](int node) const { return nodes_[node]; }
  int size() const { return static_cast<int>(nodes_.size()); }
  std::optional<double> number_of(int node) const;
  Factors factors_of(int node) const;
  /// The value of each uniform node at this scale factor. The other nodes get 0.
  std::vector<double> uniform_values(double scale_factor) const;

 private:
  int insert(Node node);
  int chain(int a, int b);
  template <class Values>
  double evaluate(const Node& node, const Values& value_of) const;

  std::vector<Node> nodes_;
  std::map<std::tuple<TapeOperation, std::array<int, 3>, std::uint64_t>, int> known_;
};

/// A node together with its graph. Arithmetic on symbols adds nodes, so that a rule can be written
/// as a formula, such as 1 / (1 + x * x).
struct Symbol {
  FormulaGraph* graph = nullptr;
  int node = FormulaGraph::kNone;

  Symbol with(int other) const { return {graph, other}; }
  Symbol constant(double value) const { return with(graph->number(value)); }
};

inline Symbol call(TapeOperation function, Symbol a, Symbol b = {}, Symbol c = {}) {
  return a.with(a.graph->call(function, a.node, b.node, c.node));
}
inline Symbol second_result(TapeOperation function, Symbol a) {
  return a.with(a.graph->second_result(function, a.node));
}
inline Symbol operator+(Symbol a, Symbol b) { return a.with(a.graph->add(a.node, b.node)); }
inline Symbol operator*(Symbol a, Symbol b) { return a.with(a.graph->multiply(a.node, b.node)); }
inline Symbol operator+(double a, Symbol b) { return b.constant(a) + b; }
inline Symbol operator*(double a, Symbol b) { return b.constant(a) * b; }
inline Symbol operator-(Symbol a) { return -1 * a; }
inline Symbol operator-(Symbol a, Symbol b) { return a + -b; }
inline Symbol operator-(double a, Symbol b) { return a + -b; }
inline Symbol operator/(Symbol a, Symbol b) { return call(TapeOperation::kDivide, a, b); }
inline Symbol operator/(double a, Symbol b) { return a * call(TapeOperation::kInverse, b); }

}  // namespace diracsea
