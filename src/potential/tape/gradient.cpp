#include "potential/tape/gradient.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "potential/tape/function_rules.hpp"

// The chain rule, from the outside of the formula inwards:
//     dV/dx = sum of dV/du du/dx, over all parts u of the formula that have x as an argument.
// `read` goes through the formula once, and records each part u with its du/dx. `forces_of` then
// goes through that record backwards, starting from dV/dV = 1.
//
// V is treated as a function of two things for each field: r, which is a real field itself or the
// modulus of a complex one, and s = r^2. Even powers of r are written in s, so they need no square
// root and are smooth at r = 0. The force on a real component f is then
//     real field: dV/dr + 2 f dV/ds        complex field: f (2 dV/ds + (dV/dr) / r)

namespace diracsea {
namespace {

/// A real field itself, or the modulus of two or four components.
Symbol modulus_of(std::span<const Symbol> components) {
  const std::size_t half = components.size() / 2;
  if (half == 0) return components[0];
  const Symbol first = modulus_of(components.first(half));
  return call(TapeOperation::kModulus, first, modulus_of(components.last(half)));
}

class ReverseMode {
 public:
  ReverseMode(FormulaGraph& graph, const std::vector<int>& components, bool is_careful)
      : graph_(graph), is_careful_(is_careful) {
    int next = 0;
    for (const int count : components) {
      FieldLeaves field;
      for (int c = 0; c < count; ++c) field.components.push_back(symbol(graph_.input(next++)));
      field.value = modulus_of(field.components);
      parts_[field.value.node] = {.name = "field"};
      parts_[(field.value * field.value).node] = {"square", {field.value}};
      fields_.push_back(field);
    }
  }

  /// Builds the formula's graph from its steps in reverse Polish notation, and returns V.
  Symbol read(const std::vector<FormulaStep>& steps) {
    std::vector<Symbol> stack;
    const auto replace_top = [&](const std::string& name, int count) {
      const Symbol result = apply(name, {stack.end() - count, stack.end()});
      stack.resize(stack.size() - count);
      stack.push_back(result);
    };
    for (const FormulaStep& step : steps) {
      if (step.kind == FormulaStep::Kind::kNumber) stack.push_back(number(step.number));
      if (step.kind == FormulaStep::Kind::kCall) replace_top(step.name, step.count);
      if (step.kind == FormulaStep::Kind::kEndOfChoice) replace_top("?", 3);
      if (step.kind == FormulaStep::Kind::kVariable) {
        stack.push_back(step.variable < std::ssize(fields_) ? fields_[step.variable].value
                                                            : symbol(graph_.scale_factor()));
      }
    }
    return stack.back();
  }

  std::vector<int> forces_of(Symbol result) {
    std::vector<int> slopes(graph_.size(), FormulaGraph::kZero);  // dV/du, by u's node
    slopes[result.node] = FormulaGraph::kOne;
    for (const int node : std::vector(order_.rbegin(), order_.rend())) {
      const Part& part = parts_.at(node);
      if (slopes[node] == FormulaGraph::kZero) continue;
      for (std::size_t i = 0; i < part.partials.size(); ++i) {
        if (is_uniform(part.arguments[i])) continue;
        int& slope = slopes[part.arguments[i].node];
        slope = graph_.add(slope, chain(symbol(slopes[node]), part.partials[i]).node);
      }
    }
    std::vector<int> forces;
    for (const auto& [components, value] : fields_) {
      const Symbol by_value = symbol(slopes[value.node]);
      const Symbol by_square = 2 * symbol(slopes[(value * value).node]);
      if (components.size() == 1) {
        forces.push_back((by_value + chain(by_square, value)).node);
        continue;
      }
      const Symbol ratio = by_square + chain(by_value, call(TapeOperation::kInverseOrZero, value));
      for (const Symbol& component : components) forces.push_back(chain(ratio, component).node);
    }
    return forces;
  }

 private:
  struct FieldLeaves {
    std::vector<Symbol> components;
    Symbol value;
  };

  /// A part u of the formula: u = name(arguments), with du/dx for each argument x.
  struct Part {
    std::string name{};
    std::vector<Symbol> arguments{};
    std::vector<Symbol> partials{};
    bool is_logarithmic = false;  // it diverges only as log x, so x times it is 0 at x = 0
  };

  Symbol symbol(int node) const { return {&graph_, node}; }
  Symbol number(double value) { return symbol(graph_.number(value)); }
  bool is_uniform(Symbol x) const { return graph_[x.node].is_uniform; }
  bool is(Symbol x, double value) const { return graph_.number_of(x.node) == value; }
  Part part_of(Symbol x) const { return parts_.contains(x.node) ? parts_.at(x.node) : Part(); }
  /// A product of two factors of the chain rule.
  Symbol chain(Symbol a, Symbol b) const {
    if (a.node == FormulaGraph::kZero || b.node == FormulaGraph::kZero) {
      return symbol(FormulaGraph::kZero);
    }
    return is_careful_ ? call(TapeOperation::kChain, a, b) : a * b;
  }

  /// Records a call. Forms that would lose digits near x = 0, such as exp(x) - 1, 1 - cos(x) and
  /// log(1 + x), are recognised here and get an accurate rule.
  Symbol apply(const std::string& name, const std::vector<Symbol>& arguments) {
    const Symbol first = arguments.front();
    const Symbol last = arguments.back();
    if (name == "avg") return record("/", {apply("sum", arguments), number(arguments.size())});
    if (name == "sum" || name == "min" || name == "max") {
      Symbol result = first;
      for (const Symbol next : std::span(arguments).subspan(1)) {
        result = record(name == "sum" ? "+" : name, {result, next});
      }
      return result;
    }
    if (name == "^" || name == "pow") return power(first, last);
    if (name == "sqrt" && part_of(first).name == "square") {
      return record("abs", part_of(first).arguments);
    }
    if (name == "log" || name == "ln") {
      if (const auto excess = excess_over_one(first)) return record("log(1+)", {*excess});
    }
    if (arguments.size() == 2 && (name == "-" || name == "+")) {
      const auto before = is(last, name == "-" ? 1 : -1) ? less_one(first) : std::nullopt;
      if (before) return *before;
      const auto after = is(first, name == "-" ? 1 : -1) ? less_one(last) : std::nullopt;
      if (after) return name == "-" ? record("-", {*after}) : *after;
    }
    return record(name, arguments);
  }

  /// An even power of a field is recorded as a power of its square: r^n = s^(n/2).
  Symbol power(Symbol base, Symbol exponent) {
    const double n = graph_.number_of(exponent.node).value_or(1);
    if (n == 0 || std::fmod(n, 2) != 0) return record("^", {base, exponent});
    if (const Part part = part_of(base); part.name == "abs") base = part.arguments[0];
    if (part_of(symbol(graph_.factors_of(base.node).varying)).name != "field") {
      return record("^", {base, exponent});
    }
    return record("^", {record("*", {base, base}), number(n / 2)});
  }

  /// Returns x if `sum` was typed as 1 + x.
  std::optional<Symbol> excess_over_one(Symbol sum) {
    const Part part = part_of(sum);
    if (part.arguments.size() != 2) return std::nullopt;
    const Symbol a = part.arguments[0];
    const Symbol b = part.arguments[1];
    if (part.name == "-" && is(a, 1)) return record("-", {b});
    if (part.name == "+" && (is(a, 1) || is(b, 1))) return is(a, 1) ? b : a;
    return std::nullopt;
  }

  /// `function` - 1, if it is one of those with a rule that keeps its digits near x = 0.
  std::optional<Symbol> less_one(Symbol function) {
    const Part part = part_of(function);
    if (part.name == "exp" || part.name == "cos" || part.name == "cosh") {
      return record(part.name + "-1", part.arguments);
    }
    const auto excess = part.name == "sqrt" ? excess_over_one(part.arguments[0]) : std::nullopt;
    if (!excess) return std::nullopt;
    return record("sqrt(1+)-1", {*excess});
  }

  Symbol record(const std::string& name, const std::vector<Symbol>& arguments) {
    auto [value, partials] = apply_rule(name, arguments);
    Part part{name, arguments, std::move(partials), name == "ln" || name.starts_with("log")};
    const bool has_logarithm =
        std::ranges::any_of(arguments, [&](Symbol x) { return part_of(x).is_logarithmic; });
    if (has_logarithm && name == "*" &&
        std::ranges::none_of(arguments, [&](Symbol x) { return is_uniform(x); })) {
      value = call(TapeOperation::kChain, arguments[0], arguments[1]);
    } else if (has_logarithm) {
      part.is_logarithmic = name == "+" || name == "-" || name == "*";
    }
    if (is_uniform(value) || parts_.contains(value.node)) return value;

    // If u = k w, with a uniform k and a part w that is already recorded, use du/dw = k. That
    // makes 3 * r * r a function of s.
    const auto [factor, rest] = graph_.factors_of(value.node);
    if (parts_.contains(rest)) {
      part = {"", {symbol(rest)}, {symbol(factor)}, parts_.at(rest).is_logarithmic};
    }
    parts_[value.node] = std::move(part);
    order_.push_back(value.node);
    return value;
  }

  FormulaGraph& graph_;
  bool is_careful_;  // whether 0 * infinity = 0 in the chain rule, which costs some time
  std::vector<FieldLeaves> fields_;
  std::map<int, Part> parts_;  // by the node of their value
  std::vector<int> order_;     // each part after its arguments
};

/// Whether the chain rule may meet 0 * infinity because of this step: in the side of a `?:`, min or
/// max that is not chosen, or in phi^4 log(phi^2) at phi = 0.
bool needs_care(const FormulaStep& step) {
  return step.kind == FormulaStep::Kind::kEndOfChoice || step.name == "min" || step.name == "max" ||
         step.name == "ln" || step.name.starts_with("log");
}

}  // namespace

FormulaGradient differentiate(const std::vector<FormulaStep>& steps,
                              const std::vector<int>& components) {
  FormulaGradient gradient;
  ReverseMode reverse(gradient.graph, components, std::ranges::any_of(steps, needs_care));
  const Symbol value = reverse.read(steps);
  gradient.value = value.node;
  gradient.forces = reverse.forces_of(value);
  return gradient;
}

}  // namespace diracsea
