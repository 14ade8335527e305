// YAML text to a Node. This uses yaml-cpp's parser events. Its own tree of nodes hides duplicate
// keys, does not carry out `<<` merges, and may contain loops.

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <sstream>
#include <utility>

#include "config/limits.hpp"
#include "config/text.hpp"
#include "config/tree.hpp"
#include "config/yaml_lint.hpp"

namespace diracsea::config {
namespace {

/// The key at the start of a line, to name in a fault that comes before any parsing.
std::string_view key_on_line(std::string_view text, Line line) {
  for (; line > 1 && !text.empty(); --line) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  }
  text.remove_prefix(std::min(text.find_first_not_of(" \t-{"), text.size()));
  const std::size_t end = text.find_first_of(":\n\"'#[");
  return line == 1 && end != std::string_view::npos && text[end] == ':' ? text.substr(0, end) : "";
}

std::size_t depth_of(const Node& node) {
  std::size_t depth = 0;
  for (const Node& child : node.children) depth = std::max(depth, 1 + depth_of(child));
  return depth;
}

class TreeBuilder : public YAML::EventHandler {
 public:
  TreeBuilder(Report& report, Line fixed_line, std::string_view root_key)
      : report_(report), fixed_line_(fixed_line), root_key_(root_key) {}

  bool has_root() const { return !root_.is_empty(); }
  Node take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (mark.pos == document_start_) {
      // After a stray comma yaml-cpp would report empty documents for ever.
      throw BadText("has a stray character after its last value. Remove it.", mark.line + 1);
    }
    document_start_ = mark.pos;
    document_line_ = mark.line + 1;
    anchors_.clear();
  }
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish(start(Node::Kind::kEmpty, mark), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = start(Node::Kind::kScalar, mark);
    node.text = with_bytes_restored(value);
    finish(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      throw BadText("an alias stands inside its own anchor. Break the loop.", mark.line + 1);
    }
    count(found->second.weight(), mark.line + 1);
    if (open_.size() + depth_of(found->second) > kMaxNesting) throw too_deep(mark.line + 1);
    finish(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::kList, mark, anchor);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open(Node::Kind::kMap, mark, anchor);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor = YAML::NullAnchor;
    std::optional<Node> key;  // in a map: the key whose value comes next
  };

  void count(Index values, Line line) {
    if ((values_ += values) > kMaxValues) throw too_many_values(line);
  }

  Node start(Node::Kind kind, const YAML::Mark& mark) {
    if (!root_.is_empty() && kind != Node::Kind::kEmpty) {
      throw BadText(
          "a second YAML document starts here, but an input is one document. Remove the `---` or "
          "split the file; `scan` makes several runs.",
          document_line_);
    }
    const bool is_key = !open_.empty() && open_.back().node.is_map() && !open_.back().key;
    count(is_key ? 0 : 1, mark.line + 1);
    Node node;
    node.kind = kind;
    node.line = fixed_line_ != 0 ? fixed_line_ : mark.line + 1;
    return node;
  }

  void open(Node::Kind kind, const YAML::Mark& mark, YAML::anchor_t anchor) {
    if (open_.size() == kMaxNesting) throw too_deep(mark.line + 1);
    Node node = start(kind, mark);
    if (open_.empty()) node.key = root_key_;
    if (!open_.empty() && open_.back().key) node.key = open_.back().key->text;
    open_.push_back({std::move(node), anchor, {}});
  }

  void close() {
    if (open_.back().node.is_map()) settle_keys(open_.back().node);
    Open done = std::move(open_.back());
    open_.pop_back();
    finish(std::move(done.node), done.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      count(node.weight(), node.line);
      anchors_[anchor] = node;
      node.has_anchor = true;
    }
    if (open_.empty()) {
      if (root_.is_empty()) root_ = std::move(node);
      return;
    }
    Open& parent = open_.back();
    if (parent.node.is_map() && !parent.key) {
      if (!node.is_scalar()) {
        throw BadText("a key must be a name. Check the brackets, commas and colons.", node.line);
      }
      parent.key = std::move(node);
      return;
    }
    node.key = parent.key ? parent.key->text : "";
    if (parent.key) node.line = parent.key->line;
    parent.key.reset();
    parent.node.has_anchor = parent.node.has_anchor || node.has_anchor;
    parent.node.children.push_back(std::move(node));
  }

  /// The dotted key of `name` in the innermost open map.
  std::string key_of(std::string_view name) const {
    std::string key;
    for (std::size_t i = 0; i + 1 < open_.size(); ++i) {
      const Open& outer = open_[i];
      key = joined(
          key, outer.key ? folded(outer.key->text) : std::to_string(outer.node.children.size()));
    }
    return joined(key, name);
  }

  /// Reports duplicate keys and carries out merges.
  void settle_keys(Node& map) {
    std::map<std::string, Line> seen;
    std::vector<Node> merged;
    for (Node& entry : std::exchange(map.children, {})) {
      if (entry.key == "<<") {
        if (!entry.is_list())
          merged.push_back(std::move(entry));
        else
          std::move(entry.children.begin(), entry.children.end(), std::back_inserter(merged));
      } else if (const auto [first, is_new] = seen.emplace(map.spelling_of(entry.key), entry.line);
                 is_new || (entry.is_empty() && is_digits(entry.key))) {  // after a decimal comma
        map.children.push_back(std::move(entry));
      } else if (!report_.is_full()) {
        report_.fault(
            entry.line, key_of(first->first),
            fmt::format(
                "duplicate key{}. Keep one of the two.",
                first->second > 0 ? fmt::format(", first given on line {}", first->second) : ""));
      }
    }
    for (Node& source : merged) {
      if (!source.is_map()) throw BadText("`<<` merges maps only. Write `<<: *name`.", source.line);
      for (Node& entry : source.children) {
        if (seen.emplace(map.spelling_of(entry.key), entry.line).second) {
          map.children.push_back(std::move(entry));
        }
      }
    }
  }

  Report& report_;
  Line fixed_line_;
  std::string_view root_key_;
  Node root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  Index values_ = 0;
  int document_start_ = -1;
  Line document_line_ = 0;
};

}  // namespace

std::optional<Node> parse_yaml(std::string_view bytes, Report& report, Line line,
                               std::string_view key) {
  std::string text;
  const auto complain = [&](const BadText& fault) {
    if (report.is_full()) return;
    report.fault(line != 0 ? line : fault.line, key_on_line(text, fault.line), fault.what());
  };
  TreeBuilder builder(report, line, last_name(key));
  try {
    text = decode(bytes);
    const YamlLint lint = lint_yaml(text);
    for (const BadText& slip : lint.slips) complain(slip);
    try {
      std::istringstream stream(lint.text);
      YAML::Parser parser(stream);
      while (parser.HandleNextDocument(builder)) {
      }
    } catch (const YAML::Exception& error) {
      if (lint.has_tabs) return {};
      throw lint.explain(error.msg, std::max(error.mark.line, 0) + 1);
    }
  } catch (const BadText& fault) {
    complain(fault);
    // If the fault came after a complete first document, that one can still be checked.
    if (!builder.has_root()) return {};
  }
  return builder.take_root();
}

}  // namespace diracsea::config
