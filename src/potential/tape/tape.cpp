#include "potential/tape/tape.hpp"

#include <algorithm>
#include <span>
#include <utility>

namespace diracsea {
namespace {

constexpr int kNoSlot = FormulaGraph::kNone;

/// Turns nodes of the graph into instructions. Each result gets a new slot here; `share_tiles`
/// later cuts the number of slots down.
class TapeWriter {
 public:
  TapeWriter(const FormulaGraph& graph, const std::vector<int>& results, int inputs)
      : graph_(graph), uses_(graph.size()), slots_(graph.size(), kNoSlot), next_slot_(inputs) {
    for (const int node : results) ++uses_[node];
    for (int node = graph.size() - 1; node >= 0; --node) {
      for (const int argument : graph[node].arguments) {
        if (uses_[node] > 0 && argument != FormulaGraph::kNone) ++uses_[argument];
      }
    }
  }

  const std::vector<TapeInstruction>& instructions() const { return instructions_; }
  int slots() const { return next_slot_; }

  /// Writes the instructions that the node needs, and returns it as k a or k a b. A product a b
  /// that is used only once is not stored: the instruction that uses it does the multiplication.
  TapeResult term_of(int node, bool may_be_product = true) {
    if (node == FormulaGraph::kZero) return {};
    const auto [factor, rest] = graph_.factors_of(node);
    if (rest == FormulaGraph::kNone) return {FormulaGraph::kOne, slot_of(node)};
    if (!may_be_product || uses_[node] > 1 || !is_lone_product(rest)) {
      return {factor, slot_of(rest)};
    }
    return {factor, slot_of(graph_[rest].arguments[0]), slot_of(graph_[rest].arguments[1])};
  }

 private:
  bool is_lone_product(int node) const {
    return graph_[node].operation == TapeOperation::kMultiply && uses_[node] == 1;
  }

  int slot_of(int node) {
    if (slots_[node] != kNoSlot) return slots_[node];
    const FormulaGraph::Node& source = graph_[node];
    if (source.operation == TapeOperation::kInput) return static_cast<int>(source.number);
    if (source.operation == TapeOperation::kSecond && !source.is_uniform) {
      return slot_of(source.arguments[0]) + 1;
    }
    TapeInstruction instruction = instruction_for(node);
    const bool has_second = instruction.operation >= TapeOperation::kExp &&
                            instruction.operation <= TapeOperation::kTanh;
    instruction.results = {next_slot_, has_second ? next_slot_ + 1 : kNoSlot};
    next_slot_ += has_second ? 2 : 1;
    instructions_.push_back(instruction);
    return slots_[node] = instruction.results[0];
  }

  TapeInstruction instruction_for(int node) {
    using enum TapeOperation;
    const FormulaGraph::Node& source = graph_[node];
    const auto [a, b, c] = source.arguments;
    if (source.is_uniform) return {kFill, {kNoSlot, kNoSlot, kNoSlot}, {}, node};
    if (source.operation == kAdd) return graph_[a].is_uniform ? sum_of(b, a) : sum_of(a, b);
    if (source.operation == kMultiply) return {kProduct, {slot_of(a), slot_of(b), kNoSlot}};
    if (source.operation == kScale) {
      const TapeResult rest = term_of(b);
      return {rest.b == kNoSlot ? kAffine : kProduct, {rest.a, rest.b, kNoSlot}, {}, a};
    }
    if (is_function_of_one(source.operation)) {
      const TapeResult argument = term_of(a, false);
      return {source.operation, {argument.a, kNoSlot, kNoSlot}, {}, argument.k};
    }
    return {source.operation,
            {slot_of(a), slot_of(b), c == FormulaGraph::kNone ? kNoSlot : slot_of(c)}};
  }

  TapeInstruction sum_of(int varying, int other) {
    using enum TapeOperation;
    TapeResult first = term_of(varying);
    if (graph_[other].is_uniform) {
      return {first.b == kNoSlot ? kAffine : kProductAffine,
              {first.a, first.b, kNoSlot},
              {},
              first.k,
              other};
    }
    TapeResult second = term_of(other, first.b == kNoSlot);
    if (second.b != kNoSlot) std::swap(first, second);
    if (first.b == kNoSlot) return {kLinear, {first.a, second.a, kNoSlot}, {}, first.k, second.k};
    return {kProductSum, {first.a, first.b, second.a}, {}, first.k, second.k};
  }

  const FormulaGraph& graph_;
  std::vector<int> uses_;   // by node
  std::vector<int> slots_;  // by node
  int next_slot_;
  std::vector<TapeInstruction> instructions_;
};

/// The instructions that `results` need, in order.
std::vector<TapeInstruction> needed_for(std::span<const TapeResult> results,
                                        const TapeWriter& writer) {
  std::vector<bool> is_needed(writer.slots());
  const auto need = [&](int slot) {
    if (slot != kNoSlot) is_needed[slot] = true;
  };
  for (const TapeResult& result : results) {
    need(result.a);
    need(result.b);
  }
  std::vector<TapeInstruction> needed;
  for (Index last = std::ssize(writer.instructions()) - 1; last >= 0; --last) {
    const TapeInstruction& step = writer.instructions()[last];
    const auto [first, second] = step.results;
    if (!is_needed[first] && (second == kNoSlot || !is_needed[second])) continue;
    std::ranges::for_each(step.arguments, need);
    needed.push_back(step);
  }
  std::ranges::reverse(needed);
  const auto slow = std::ranges::find_if(needed, [](const TapeInstruction& step) {
    return step.operation >= TapeOperation::kExp && step.operation <= TapeOperation::kErf;
  });
  if (slow != needed.end()) slow->prefetches = true;
  return needed;
}

/// Returns a new number for each slot, such that a tile is used again once its contents have been
/// read for the last time. Then few tiles are needed, and they stay in the cache.
std::vector<int> share_tiles(const TapeWriter& writer, std::span<const TapeResult> results,
                             int inputs) {
  const auto& instructions = writer.instructions();
  std::vector<Index> last_use(writer.slots());
  for (Index i = 0; i < std::ssize(instructions); ++i) {
    const auto& [a, b, c] = instructions[i].arguments;
    for (const int slot : {a, b, c}) {
      if (slot != kNoSlot) last_use[slot] = i;
    }
    for (const int slot : instructions[i].results) {
      if (slot != kNoSlot) last_use[slot] = i + 1;  // so that sin and cos never get the same tile
    }
  }
  for (const TapeResult& result : results) {
    for (const int slot : {result.a, result.b}) {
      if (slot != kNoSlot) last_use[slot] = std::ssize(instructions) + 1;
    }
  }

  std::vector<int> shared(writer.slots());
  for (int slot = 0; slot < inputs; ++slot) shared[slot] = slot;
  std::vector<Index> busy_until;  // by tile
  for (Index i = 0; i < std::ssize(instructions); ++i) {
    for (const int slot : instructions[i].results) {
      if (slot == kNoSlot) continue;
      auto tile = std::ranges::find_if(busy_until, [&](Index end) { return end <= i; });
      if (tile == busy_until.end()) tile = busy_until.insert(tile, 0);
      *tile = last_use[slot];
      shared[slot] = inputs + static_cast<int>(tile - busy_until.begin());
    }
  }
  return shared;
}

bool can_fail(const TapeInstruction& instruction) {
  using enum TapeOperation;
  constexpr std::array kSingular{kExp, kInverse, kInverseOrZero, kSqrt,
                                 kLog, kLog1p,   kDivide,        kPower};
  return std::ranges::find(kSingular, instruction.operation) != kSingular.end();
}

}  // namespace

Tape::Tape(FormulaGradient gradient) : graph(std::move(gradient.graph)) {
  const int inputs = static_cast<int>(gradient.forces.size());
  std::vector<int> nodes = gradient.forces;
  nodes.push_back(gradient.value);
  TapeWriter writer(graph, nodes, inputs);
  std::vector<TapeResult> results(nodes.size());
  std::ranges::transform(nodes, results.begin(), [&](int node) { return writer.term_of(node); });
  for_forces = needed_for(std::span(results).first(inputs), writer);
  for_value = needed_for(std::span(results).last(1), writer);
  for_both = needed_for(results, writer);
  may_fail = std::ranges::any_of(for_both, can_fail);

  const std::vector<int> shared = share_tiles(writer, results, inputs);
  scratch_tiles = std::ranges::max(shared) + 1 - inputs;
  for (auto* list : {&for_value, &for_forces, &for_both}) {
    for (TapeInstruction& instruction : *list) {
      // Slots that an operation does not use point at an input, and are never touched.
      for (int& slot : instruction.arguments) slot = slot == kNoSlot ? 0 : shared[slot];
      for (int& slot : instruction.results) slot = slot == kNoSlot ? 0 : shared[slot];
    }
  }
  for (TapeResult& result : results) {
    if (result.a != kNoSlot) result.a = shared[result.a];
    if (result.b != kNoSlot) result.b = shared[result.b];
  }
  value = results.back();
  forces.assign(results.begin(), results.end() - 1);
}

}  // namespace diracsea
