#include "config/tree.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/limits.hpp"
#include "config/text.hpp"

namespace diracsea::config {
namespace {

std::string scalar_text(const std::string& text) {
  constexpr std::size_t kExactDigits = 15;  // a longer seed would be rounded
  const auto number = parse_number(text);
  if (number && !(is_digits(trimmed(text)) && text.size() > kExactDigits)) {
    return number_text(*number);
  }
  const bool is_plain = !text.empty() && text != "-" && folded(text) != "null" &&
                        std::all_of(text.begin(), text.end(), [](char c) {
                          return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
                                 (c >= '-' && c <= '9') || c == '_' || c == '+';
                        });
  return is_plain ? text : string_text(text);
}

/// Whether the keys in the section `name` are the user's own names, in which letter case counts.
bool holds_own_names(std::string_view name) {
  return name == "constants" || name == "extra_scalars";
}

Node& list_item(Node& list, std::string_view number) {
  const auto count = static_cast<double>(list.children.size());
  const double index = is_digits(number) ? parse_number(number).value_or(-1) : -1;
  if (index < 0 || index > count) {
    throw BadText(
        fmt::format("{} is no item of this list of {}. Items count from 0, and {} adds one.",
                    shown(number), count, count));
  }
  if (index == count) return list.children.emplace_back();
  return list.children[static_cast<std::size_t>(index)];
}

}  // namespace

bool Node::is_word(std::string_view word) const { return is_scalar() && folded(text) == word; }

std::string Node::spelling_of(std::string_view name) const {
  return holds_own_names(folded(key)) ? std::string(trimmed(name)) : folded(name);
}

const Node* Node::find(std::string_view name) const {
  if (!is_map()) return nullptr;
  const std::string wanted = spelling_of(name);
  for (const Node& child : children) {
    if (spelling_of(child.key) == wanted) return &child;
  }
  return nullptr;
}

Node Node::take(std::string_view name) {
  const Node* found = find(name);
  if (found == nullptr) return {};
  const auto place = children.begin() + (found - children.data());
  Node taken = std::move(*place);
  children.erase(place);
  return taken;
}

void Node::assign(std::string_view dotted_key, Node value) {
  Node* node = this;
  for (const std::string_view name : split(dotted_key, '.')) {
    if (node->is_scalar()) {
      throw BadText(fmt::format("{} is a single value, with no {} inside it.", shown(node->text),
                                shown(name)));
    }
    if (node->is_empty()) node->kind = is_digits(name) ? Kind::kList : Kind::kMap;
    if (node->is_list()) {
      node = &list_item(*node, name);
    } else if (const Node* found = node->find(name)) {
      node = &node->children[found - node->children.data()];
    } else {
      node = &node->children.emplace_back();
      node->key = name;
    }
    if (node->line == 0) node->line = value.line;
  }
  value.key = node->key;
  *node = std::move(value);
}

Index Node::weight() const {
  constexpr std::size_t kBytesPerValue = 32;
  auto total = static_cast<Index>(1 + (key.size() + text.size()) / kBytesPerValue);
  for (const Node& child : children) total += child.weight();
  return total;
}

std::string Node::flow_text() const {
  if (is_empty()) return "null";
  if (is_scalar()) return scalar_text(text);
  std::string items;
  for (const Node& child : children) {
    if (!items.empty()) items += ", ";
    if (is_map()) items += scalar_text(child.key) + ": ";
    items += child.flow_text();
  }
  return is_map() ? "{" + items + "}" : "[" + items + "]";
}

std::string dotted_key(std::string_view typed) {
  std::string plain(typed);
  std::replace(plain.begin(), plain.end(), '[', '.');
  std::erase(plain, ']');
  if (std::count(plain.begin(), plain.end(), '.') >= static_cast<Index>(kMaxNesting)) {
    throw BadText(
        fmt::format("the key is nested deeper than the limit of {} levels.", kMaxNesting));
  }
  std::string key;
  for (std::string_view name : split(plain, '.')) {
    name = trimmed(name);
    if (name.empty()) {
      throw BadText("the key has an empty part. Write it like `fermions.coupling`.");
    }
    while (is_digits(name) && name.size() > 1 && name[0] == '0') name.remove_prefix(1);
    key = joined(key, holds_own_names(last_name(key)) ? std::string(name) : folded(name));
  }
  return key;
}

}  // namespace diracsea::config
