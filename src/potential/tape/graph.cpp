#include "potential/tape/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace diracsea {
namespace {

/// Whether (k x) (l y) may become (k l) (x y). It may not if k l is extreme: in some units, the
/// factors 1 / f^12 and phi^12 of (phi / f)^12 would underflow and overflow.
bool can_merge(std::optional<double> left, std::optional<double> right) {
  if (!left || !right) return true;
  const double size = std::abs(*left * *right);
  return !(size < 1e-100 || size > 1e100);
}

}  // namespace

FormulaGraph::FormulaGraph() {
  number(0);
  number(1);
}

int FormulaGraph::number(double value) { return insert({.number = value == 0 ? 0 : value}); }

int FormulaGraph::scale_factor() { return insert({.operation = TapeOperation::kScaleFactor}); }

int FormulaGraph::input(int component) {
  return insert({.operation = TapeOperation::kInput,
                 .number = static_cast<double>(component),
                 .is_uniform = false});
}

int FormulaGraph::add(int a, int b) {
  if (a == kZero || b == kZero) return a == kZero ? b : a;
  const Factors left = factors_of(a);
  const Factors right = factors_of(b);
  if (left.varying != kNone && left.varying == right.varying) {
    return multiply(add(left.uniform, right.uniform), left.varying);
  }
  return insert({TapeOperation::kAdd, {std::min(a, b), std::max(a, b), kNone}});
}

int FormulaGraph::multiply(int a, int b) {
  const auto either = [&](int left, int right) {
    if (left == kNone || right == kNone) return std::max(left, right);
    return multiply_as_written(left, right);
  };
  const Factors left = factors_of(a);
  const Factors right = factors_of(b);
  if (left.varying != kNone && right.varying != kNone &&
      !can_merge(number_of(left.uniform), number_of(right.uniform))) {
    return multiply_as_written(a, b);
  }
  const int uniform = either(left.uniform, right.uniform);
  const int varying = either(left.varying, right.varying);
  if (varying == kNone || uniform == kZero) return uniform;
  return uniform == kOne ? varying : insert({TapeOperation::kScale, {uniform, varying, kNone}});
}

int FormulaGraph::multiply_as_written(int a, int b) {
  if (a == kOne || b == kOne) return a == kOne ? b : a;
  if (a == b && nodes_[a].operation == TapeOperation::kModulus) {
    const auto [re, im, none] = nodes_[a].arguments;
    const int first = multiply(re, re);
    return add(first, multiply(im, im));
  }
  return insert({TapeOperation::kMultiply, {std::min(a, b), std::max(a, b), kNone}});
}

int FormulaGraph::call(TapeOperation function, int a, int b, int c) {
  if (function == TapeOperation::kChain) return chain(a, b);
  if (function == TapeOperation::kDivide && nodes_[b].is_uniform && !nodes_[a].is_uniform) {
    return multiply(a, call(TapeOperation::kInverse, b));
  }
  if (function == TapeOperation::kChoose && (a == kZero || a == kOne)) return a == kOne ? b : c;
  return insert({function, {a, b, c}});
}

int FormulaGraph::second_result(TapeOperation function, int a) {
  if (const auto value = number_of(a)) return number(apply_function(function, {*value})[1]);
  return insert({TapeOperation::kSecond, {call(function, a), kNone, kNone}});
}

/// a b, with 0 * infinity = 0. Finite numbers move to the front, as they do in `multiply`.
int FormulaGraph::chain(int a, int b) {
  if (a == kZero || b == kZero) return kZero;
  const auto split = [&](int node) {
    const Factors factors = factors_of(node);
    const std::optional<double> value = number_of(factors.uniform);
    return value && std::isfinite(*value) ? factors : Factors{kOne, node};
  };
  const Factors left = split(a);
  const Factors right = split(b);
  if (left.varying == kNone || right.varying == kNone) return multiply(a, b);
  if (!can_merge(number_of(left.uniform), number_of(right.uniform))) {
    return insert({TapeOperation::kChain, {std::min(a, b), std::max(a, b), kNone}});
  }
  const auto [first, last] = std::minmax(left.varying, right.varying);
  const int product = insert({TapeOperation::kChain, {first, last, kNone}});
  return multiply(multiply(left.uniform, right.uniform), product);
}

std::optional<double> FormulaGraph::number_of(int node) const {
  if (nodes_[node].operation != TapeOperation::kNumber) return std::nullopt;
  return nodes_[node].number;
}

FormulaGraph::Factors FormulaGraph::factors_of(int node) const {
  const Node& whole = nodes_[node];
  if (whole.operation == TapeOperation::kScale) return {whole.arguments[0], whole.arguments[1]};
  return whole.is_uniform ? Factors{node, kNone} : Factors{kOne, node};
}

template <class Values>
double FormulaGraph::evaluate(const Node& node, const Values& value_of) const {
  const bool is_second = node.operation == TapeOperation::kSecond;
  const Node& source = is_second ? nodes_[node.arguments[0]] : node;
  std::array<double, 3> x{};
  for (int i = 0; i < 3 && source.arguments[i] != kNone; ++i) x[i] = value_of(source.arguments[i]);
  if (node.operation == TapeOperation::kAdd) return x[0] + x[1];
  if (node.operation == TapeOperation::kMultiply) return x[0] * x[1];
  return apply_function(source.operation, x)[is_second ? 1 : 0];
}

std::vector<double> FormulaGraph::uniform_values(double scale_factor) const {
  std::vector<double> values(nodes_.size());
  for (int i = 0; i < size(); ++i) {
    const Node& node = nodes_[i];
    if (node.operation == TapeOperation::kNumber) {
      values[i] = node.number;
    } else if (node.operation == TapeOperation::kScaleFactor) {
      values[i] = scale_factor;
    } else if (node.is_uniform) {
      values[i] = evaluate(node, [&](int argument) { return values[argument]; });
    }
  }
  return values;
}

int FormulaGraph::insert(Node node) {
  bool has_only_numbers = node.arguments[0] != kNone;
  for (const int argument : node.arguments) {
    if (argument == kNone) continue;
    node.is_uniform &= nodes_[argument].is_uniform;
    has_only_numbers &= number_of(argument).has_value();
  }
  if (has_only_numbers) {
    return number(evaluate(node, [&](int argument) { return nodes_[argument].number; }));
  }
  const auto [place, is_new] = known_.try_emplace(
      {node.operation, node.arguments, std::bit_cast<std::uint64_t>(node.number)}, size());
  if (is_new) nodes_.push_back(node);
  return place->second;
}

}  // namespace diracsea
