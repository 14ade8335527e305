#include "input/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "config/values.hpp"
#include "gauge/keys.hpp"
#include "gauge/starts/term.hpp"
#include "potential/keys.hpp"
#include "scalar/keys.hpp"
#include "scalar/starts/custom.hpp"

namespace diracsea::config {
namespace {

template <class T>
std::vector<std::string> names_of(const std::vector<T>& types) {
  std::vector<std::string> names;
  names.reserve(types.size());
  for (const auto& type : types) names.push_back(type.name);
  return names;
}

/// Whether the program can have written `map` for the built-in `type`: it has the keys that are
/// required and no unknown one, and each value has the form in which that key is written.
bool takes_keys(ScalarStart type, const Node& map) {
  const int any_dims = 0;
  const std::filesystem::path folder;
  const Keys rows = type.keys({any_dims, {kComplexScalar, ""}, {folder}});
  const auto is_missing = [&](const Key& row) {
    return !row.example.empty() && map.find(row.name) == nullptr;
  };
  if (std::ranges::any_of(rows, is_missing)) return false;
  return std::ranges::all_of(map.children, [&](const Node& entry) {
    const auto row = std::ranges::find(rows, folded(entry.key), &Key::name);
    try {
      if (row == rows.end()) return false;
      row->read(entry);
      return entry.is_list() || !row->write().starts_with('[');
    } catch (const BadText&) {
      return false;
    }
  });
}

/// A stored input may have a start that a user's program defined. A term counts as one if no
/// built-in start can read it.
std::optional<CustomStart> stored_custom_start(const Node& map) {
  const Node* type = map.find("type");
  if (type == nullptr) return {};
  const auto& built_in = built_in_starts();
  const auto namesake = std::ranges::find(built_in, folded(type->text), &ScalarStart::name);
  if (namesake != built_in.end() &&
      (is_reserved_start_name(namesake->name()) || takes_keys(*namesake, map))) {
    return {};
  }
  CustomStart start{type->text, {}};
  for (const Node& entry : map.children) {
    if (&entry != type) start.parameters[entry.key] = 0;
  }
  return start;
}

class Reader {
 public:
  Reader(const CustomStartTypes* custom, Report& report) : custom_(custom), report_(report) {
    for (const ScalarStart& type : built_in_starts()) offer_start(type);
    if (custom == nullptr) return;
    for (const ScalarStart& type : *custom) offer_start(type);
  }

  Draft read(const Node& root, const std::filesystem::path& folder) {
    draft_.folder = folder;
    draft_.settings.geometry.dims = 0;
    if (const Node* scalar = root.find("scalar")) {
      if (const Node* potential = scalar->find("potential")) choose_potential(*potential);
      draft_.settings.scalar_start = choose_starts(*scalar, {"phi"});
    }
    if (const Node* extras = root.find(kExtraScalarsSection)) choose_fields(*extras);
    if (const Node* gauge = root.find(kGaugeSection)) choose_groups(*gauge);
    draft_.settings.scalar.is_absent = !draft_.settings.gauge.groups.empty() &&
                                       root.find("scalar") == nullptr &&
                                       root.find(kExtraScalarsSection) == nullptr;
    keys_ = schema(draft_);
    for (const Key& row : keys_) {
      given_[row.name] = nullptr;
      std::string_view section = parent_of(row.name);
      while (!section.empty() && sections_.insert(section).second) section = parent_of(section);
    }
    walk(root, "");
    for (const Key& row : keys_) read_key(row);
    return std::move(draft_);
  }

 private:
  /// A later type takes the place of an earlier one of its name.
  void offer_start(const ScalarStart& type) {
    const std::size_t place = std::ranges::find(start_names_, type.name()) - start_names_.begin();
    if (place == start_names_.size()) {
      start_names_.push_back(type.name());
      start_types_.emplace_back();
    }
    start_types_[place] = &type;
  }

  /// The index of a map's `type` in `names`. If `type` is faulty, the map's other keys are not
  /// checked.
  std::optional<std::size_t> read_type(const Node& map, const std::string& section,
                                       const std::vector<std::string>& names) {
    try {
      if (const Node* type = map.find("type")) return read_choice(*type, names);
      throw BadText(fmt::format("is missing. Write `{{type: NAME, ...}}` with one of {}.",
                                comma_list(names, " | ")),
                    map.line);
    } catch (const BadText& fault) {
      report_.fault(fault.line, joined(section, "type"), fault.what());
    }
    untyped_.insert(section);
    return {};
  }

  void choose_potential(const Node& map) {
    PotentialModel& potential = draft_.settings.scalar.potential;
    if (map.find("type") != nullptr) {
      const auto type = read_type(map, std::string(kPotentialSection), names_of(potential_types()));
      if (type) potential = potential_types()[*type].defaults;
      return;
    }
    const auto& types = potential_types();
    const auto told = std::find_if(types.begin() + 1, types.end(), [&](const PotentialType& type) {
      return map.find(type.telling_key) != nullptr;
    });
    if (told != types.end()) potential = told->defaults;
  }

  void choose_fields(const Node& extras) {
    if (!extras.is_map() && !extras.is_empty()) {
      report_.fault(extras.line, kExtraScalarsSection,
                    expected("a map of names, such as {chi: {field: real}}", extras).what());
      return;
    }
    if (std::ssize(extras.children) > kMaxExtraScalars) {
      report_.fault(extras.line, kExtraScalarsSection,
                    fmt::format("has more than the limit of {} fields.", kMaxExtraScalars));
      return;
    }
    for (const Node& entry : extras.children) {
      const NamedField field{extras.spelling_of(entry.key)};
      try {
        require_field_name(field.name);
        if (!entry.is_map() && !entry.is_empty()) {
          throw expected("a field with its keys, as in `chi: {field: real, initial: []}`", entry);
        }
        draft_.settings.scalar.extras.push_back(field);
        draft_.settings.extra_starts.push_back(choose_starts(entry, field));
      } catch (const BadText& fault) {
        report_.fault(entry.line, joined(kExtraScalarsSection, field.name), fault.what());
      }
    }
  }

  void choose_groups(const Node& gauge) {
    std::vector<std::string> names;
    for (const GaugeStart& type : built_in_gauge_starts()) names.push_back(type.name());
    for (const Group group : kGroups) {
      const Node* map = gauge.find(name_of(group));
      if (map == nullptr || map->is_word("none")) continue;
      GroupModel& model = draft_.settings.gauge.groups.emplace_back(GroupModel{group});
      for (const Node& term : terms_in(*map, gauge_start_key(group))) {
        const auto type = read_type(term, gauge_term_key(group, model.start.size()), names);
        model.start.push_back(built_in_gauge_starts()[type.value_or(0)]);
      }
    }
  }

  /// The entries of the list `initial` in the section `map`. `key` is that list's.
  std::span<const Node> terms_in(const Node& map, const std::string& key) {
    const Node* initial = map.find("initial");
    if (initial == nullptr || initial->is_empty()) return {};
    if (std::ssize(initial->children) > kMaxStartTerms) {
      report_.fault(
          initial->line, key,
          fmt::format("has more than the limit of {} terms. Use a start file.", kMaxStartTerms));
      return {};
    }
    return term_lists_[key] =
               initial->is_list() ? std::span(initial->children) : std::span(initial, 1);
  }

  /// `map` is the field's section.
  std::vector<ScalarStart> choose_starts(const Node& map, const NamedField& field) {
    std::vector<ScalarStart> starts;
    for (const Node& term : terms_in(map, start_key(field)))
      starts.push_back(choose_start(term, term_key(field, starts.size())));
    return starts;
  }

  ScalarStart choose_start(const Node& map, const std::string& section) {
    if (custom_ == nullptr) {
      if (auto start = stored_custom_start(map)) return *start;
    }
    const auto type = read_type(map, section, start_names_);
    return *start_types_[type.value_or(0)];
  }

  void walk(const Node& map, const std::string& section) {
    if (!section.empty()) report_.lines[section] = map.line;
    if (const auto list = term_lists_.find(section); list != term_lists_.end()) {
      Index number = 0;
      for (const Node& term : list->second) walk(term, joined(section, std::to_string(number++)));
      return;
    }
    if (map.is_empty() || untyped_.contains(section)) return;
    if (!map.is_map()) {
      report_.fault(
          map.line, section,
          fmt::format("{} Write `key: value`, with a space after the colon; the keys are {}.",
                      expected("a section of keys", map).what(), comma_list(names_in(section))));
      return;
    }
    const Node* previous = nullptr;
    for (const Node& entry : map.children) {
      const std::string name = map.spelling_of(entry.key);
      const std::string key = joined(section, name);
      const bool is_name = !name.empty() && name.find('.') == std::string::npos;
      if (is_name && given_.contains(key)) {
        given_[key] = &entry;
        report_.lines[key] = entry.line;
      } else if (is_name && sections_.contains(key)) {
        walk(entry, key);
      } else if (!report_.is_full() && section != kExtraScalarsSection) {  // see choose_fields
        refuse_unknown(entry, previous, section);
      }
      previous = &entry;
    }
  }

  std::vector<std::string> names_in(std::string_view section) const {
    std::vector<std::string> names;
    for (const Key& row : keys_) {
      std::string_view key = row.name;
      while (!key.empty() && parent_of(key) != section) key = parent_of(key);
      if (!key.empty() && (names.empty() || names.back() != last_name(key))) {
        names.emplace_back(last_name(key));
      }
    }
    if (section.empty() && draft_.settings.scalar.is_absent) {
      names.insert(names.end(), {"scalar", std::string(kExtraScalarsSection)});
    }
    if (section.empty()) names.emplace_back("scan");
    return names;
  }

  /// The other sections that have a key called `name`, which may be dotted.
  std::vector<std::string> homes_of(const std::string& name) const {
    std::vector<std::string> homes;
    const auto consider = [&](std::string_view key) {
      if (homes.size() < 3 && (key == name || key.ends_with("." + name))) {
        homes.push_back(key == last_name(key)
                            ? "at the top level, with no indent"
                            : fmt::format("as `{}` under `{}`", last_name(key), parent_of(key)));
      }
    };
    for (const Key& row : keys_) consider(row.name);
    std::vector<std::string_view> sections(sections_.begin(), sections_.end());
    std::sort(sections.begin(), sections.end());
    for (const std::string_view section : sections) consider(section);
    consider("scan");
    return homes;
  }

  void refuse_unknown(const Node& entry, const Node* previous, const std::string& section) {
    if (entry.is_empty() && previous != nullptr && previous->is_scalar()) {
      // In braces a comma ends the value, and the rest turns into a key.
      const std::string key = joined(section, folded(previous->key));
      const std::string pointed = previous->text + "." + entry.key;
      if (parse_number(pointed)) {
        if (given_.contains(key))
          given_[key] = nullptr;  // do not also check the part before the comma
        report_.fault(
            entry.line, key,
            fmt::format("has a decimal comma. Write a decimal point: {}.", shown(pointed)));
        return;
      }
      if (key.ends_with(".formula")) {
        report_.fault(entry.line, key, "is cut short at a comma. Put the formula in quotes.");
        return;
      }
    }
    const std::string name = folded(entry.key);
    const std::vector<std::string> names = names_in(section);
    const std::vector<std::string> homes = homes_of(name);
    const auto near = nearest(name, names);
    // A top-level key may be there only to hold anchors.
    if (section.empty() && entry.has_anchor && homes.empty() && !near) return;
    std::string fix = fmt::format("The keys here are {}.", comma_list(names));
    if (name.find_first_of(":=") != std::string::npos) {
      fix = "Write `key: value`, with a space after the colon.";
    } else if (!homes.empty()) {
      fix = fmt::format("It belongs {}. {}", comma_list(homes, ", or "), fix);
    } else if (near) {
      fix = fmt::format("Did you mean `{}`?", *near);
      misspelt_.push_back(joined(section, *near));
    }
    report_.fault(entry.line, joined(section, entry.key), "unknown key. " + fix);
  }

  void read_key(const Key& row) {
    const Node* node = given_.at(row.name);
    const bool is_misspelt =
        std::any_of(misspelt_.begin(), misspelt_.end(),
                    [&](const std::string& key) { return is_within(row.name, key); });
    if (node == nullptr && is_misspelt) {
      report_.doubtful.push_back(row.name);
    } else if (node == nullptr) {
      if (row.example.empty() || !report_.is_sound({row.name})) return;
      report_.fault(row.name, fmt::format("is missing. Add it, as in `{}: {}`.",
                                          last_name(row.name), row.example));
    } else {
      try {
        row.read(*node);
      } catch (const BadText& fault) {
        report_.fault(fault.line != 0 ? fault.line : node->line, row.name, fault.what());
      }
    }
  }

  const CustomStartTypes* custom_;
  Report& report_;
  std::vector<std::string> start_names_;
  std::vector<const ScalarStart*> start_types_;
  Draft draft_;
  std::unordered_map<std::string, std::span<const Node>> term_lists_;
  std::vector<Key> keys_;
  std::unordered_set<std::string_view> sections_;
  std::unordered_map<std::string_view, const Node*> given_;
  std::unordered_set<std::string> untyped_;
  std::vector<std::string> misspelt_;  // what unknown keys were likely meant to be
};

}  // namespace

Draft read_draft(const Node& root, const std::filesystem::path& folder,
                 const CustomStartTypes* custom, Report& report) {
  return Reader(custom, report).read(root, folder);
}

}  // namespace diracsea::config
