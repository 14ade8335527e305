#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "potential/tape/operation.hpp"

namespace diracsea {

/// Arithmetic as a graph that simplifies while it grows: numbers fold, equal nodes are one node,
/// and factors that are the same at all sites collect in front of a product. It never multiplies
/// out a sum, nor reorders one, so nothing cancels that would not cancel as typed.
class FormulaGraph {
 public:
  static constexpr int kNone = -1;

  struct Node {
    TapeOperation operation = TapeOperation::kNumber;
    std::array<int, 3> arguments{kNone, kNone, kNone};  // earlier nodes
    double number = 0;                                  // or the index of an input
    bool is_uniform = true;                             // the same at all sites
  };

  /// A node as a uniform factor times the rest, which is `kNone` for a uniform node.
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
  int second_result(TapeOperation function, int a);

  const Node& operator[](int node) const { return nodes_[node]; }
  int size() const { return static_cast<int>(nodes_.size()); }
  std::optional<double> number_of(int node) const;
  Factors factors_of(int node) const;
  /// By node, and 0 for those that vary.
  std::vector<double> uniform_values(double scale_factor) const;

 private:
  int insert(Node node);
  int chain(int a, int b);
  template <class Values>
  double evaluate(const Node& node, const Values& value_of) const;

  std::vector<Node> nodes_;
  std::map<std::tuple<TapeOperation, std::array<int, 3>, std::uint64_t>, int> known_;
};

/// A node with its graph, so that rules read as formulas.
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
