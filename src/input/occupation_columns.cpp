#include "input/occupation_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

namespace diracsea {
namespace {

using config::BadText;
using config::Cells;
using Vocabulary = std::initializer_list<std::string_view>;

/// The values of the first three are indices into `OccupationColumns::taken`.
enum class ColumnRole { kMomentum, kParticles, kAntiparticles, kAside, kOtherQuantity, kUnknown };

bool mentions(const std::string& title, Vocabulary parts) {
  return std::ranges::any_of(parts, [&](auto part) { return title.find(part) != title.npos; });
}

bool is_one_of(std::string_view word, Vocabulary words) {
  return std::ranges::find(words, word) != words.end();
}

bool mentions_errors(const std::string& text) {
  return mentions(text, {"err", "sigma", "std", "uncertain", "+/-", "\u00B1", "\u03C3"});
}

/// The words of a column's title, without digits or punctuation.
std::vector<std::string> words_of(const std::string& title) {
  std::vector<std::string> words(1);
  for (const char c : title) {
    if (c >= 'a' && c <= 'z') {
      words.back() += c;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.size() > 1 && words.back().empty()) words.pop_back();
  return words;
}

/// Whether a title is a sum or a ratio with occupations in it, such as `n-nbar` or `1-n`.
bool is_arithmetic(std::string title) {
  std::erase_if(title, [](char c) { return c == ' ' || c == '_'; });
  const std::size_t sign = title.find_first_of("-+*/");
  if (sign == std::string::npos) return false;
  const auto is_occupation = [](const std::string& side) {
    return is_one_of(side.substr(0, side.find('(')), {"n", "nk", "np", "f", "nbar", "fbar"});
  };
  const auto is_operand = [&](const std::string& side) {
    return is_occupation(side) || (!side.empty() && side.front() >= '0' && side.front() <= '9');
  };
  const std::string left = config::folded(title.substr(0, sign));
  const std::string right = config::folded(title.substr(sign + 1));
  return (is_occupation(left) && is_operand(right)) || (is_operand(left) && is_occupation(right));
}

ColumnRole role_of(const std::string& cell) {
  using enum ColumnRole;
  const std::string title = config::folded(cell);
  if (mentions_errors(title) || mentions(title, {"note", "comment", "remark"})) return kAside;
  if (is_arithmetic(cell)) return kOtherQuantity;
  if (mentions(title, {"anti", "bar", "\u0304"})) return kAntiparticles;
  // The name without its unit or its argument.
  const std::string name = title.substr(0, title.find_first_of("([/", 1));
  const std::vector<std::string> words = words_of(name);
  const std::string& first = words.front();
  const bool is_momentum =
      is_one_of(first, {"p", "k", "momentum", "momenta", "wavenumber"}) ||
      (is_one_of(first, {"fermion", "scalar"}) && is_one_of(words.back(), {"p", "k"}));
  if (is_one_of(first, {"e", "omega", "t", "time", "log", "ln", "lg"}) ||
      mentions(name, {"energy", "frequency", "power", "modes", "\u03C9"}) ||
      (is_momentum && (mentions(name, {"^", "**", "\u00B2"}) || name.ends_with('2')))) {
    return kOtherQuantity;
  }
  if (is_momentum) return kMomentum;
  const bool is_occupation =
      is_one_of(first, {"n", "nk", "np", "f", "occ", "particle", "particles", "fermions"}) ||
      mentions(name, {"occup"});
  return is_occupation ? kParticles : kUnknown;
}

std::ptrdiff_t known_titles(const Cells& cells) {
  return std::ranges::count_if(cells,
                               [](const auto& c) { return role_of(c) != ColumnRole::kUnknown; });
}

std::string_view needed_columns(Species species) {
  return species == Species::kFermions ? "p, n and optionally the antiparticles' n" : "k and n";
}

[[noreturn]] void refuse_titles(const Cells& titles, std::string_view why, Species species,
                                int line) {
  std::vector<std::string> names(titles.size());
  std::ranges::transform(titles, names.begin(), config::shown);
  throw BadText(
      fmt::format("the header does not settle which column is which: it names {}, {}. Name them "
                  "{}; a column of errors has `err` in its name.",
                  fmt::join(names, ", "), why,
                  species == Species::kFermions ? "`p`, `n` and optionally `antiparticles`"
                                                : "`k` and `n`"),
      line);
}

struct TableHeader {
  Cells titles;
  int line = 0;
};

/// Distinguishes column titles, such as `n q` or `x y dy`, from a caption such as `occupation
/// table`.
bool are_symbols(const Cells& cells) {
  const auto is_symbol = [](const std::string& cell) {
    const std::string title = config::folded(cell);
    return is_one_of(title.substr(0, title.find_first_of("([/")),
                     {"p", "|p|", "k", "|k|", "momentum", "n", "n_k", "n_p", "f", "e", "omega"});
  };
  const auto is_short = [](const std::string& cell) {
    return cell.size() <= 2 && !words_of(config::folded(cell)).front().empty();
  };
  return std::ranges::any_of(cells, is_symbol) || std::ranges::all_of(cells, is_short);
}

/// Finds the header: the last line above the numbers that names two columns in known words. Failing
/// that, the last line with one cell for each column, if it is not a comment or its cells look like
/// symbols.
std::optional<TableHeader> header_of(const config::TextTable& table) {
  const std::size_t count = table.rows.front().cells.size();
  for (auto line = table.head.rbegin(); line != table.head.rend(); ++line) {
    for (const Cells& titles : line->readings) {
      if (titles.size() == count && known_titles(titles) >= 2) return {{titles, line->line}};
    }
    // Rows may end before a last column of notes.
    const Cells& titles = line->readings.front();
    const bool is_all_known = known_titles(titles) == std::ssize(titles);
    if (!table.is_spaced && titles.size() > count && names_momentum(titles) &&
        (is_all_known || !line->is_comment)) {
      return {{titles, line->line}};
    }
    for (const Cells& cells : line->readings) {
      if (cells.size() < 2 || !names_momentum(cells) || known_titles(cells) < std::ssize(cells)) {
        continue;
      }
      throw BadText(
          fmt::format("this row has {} cells, but the header names `{}`. Give each column "
                      "a title; decimal commas need semicolons or tabs between the columns.",
                      count, fmt::join(cells, "`, `")),
          table.rows.front().line);
    }
  }
  const auto last = std::find_if(table.head.rbegin(), table.head.rend(),
                                 [](const auto& line) { return !line.is_comment; });
  if (last != table.head.rend() && last->readings.front().size() == count) {
    return {{last->readings.front(), last->line}};
  }
  for (std::size_t place = table.head.size(); place-- > 0;) {
    const config::HeadLine& line = table.head[place];
    for (const Cells& titles : line.readings) {
      const bool states_value = std::ranges::any_of(
          titles, [](const std::string& cell) { return mentions(cell, {"="}); });
      if (titles.size() == count && !states_value && are_symbols(titles)) {
        return {{titles, line.line}};
      }
    }
  }
  return {};
}

/// The columns that are neither blank, row numbers, error bars nor notes.
std::vector<std::size_t> data_columns(const Cells& titles, const Cells& first_row) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < std::max(titles.size(), first_row.size()); ++i) {
    const std::string title = titles.empty() ? "" : config::folded(titles[i]);
    const bool numbers_rows =
        i == 0 && titles.size() > 2 &&
        is_one_of(title.substr(0, title.find_first_of(" ([/")), {"", "index", "row", "id", "i"});
    const bool is_blank = title.empty() && (i >= first_row.size() || first_row[i].empty());
    if (!numbers_rows && !is_blank && role_of(title) != ColumnRole::kAside) columns.push_back(i);
  }
  return columns;
}

/// Puts `columns` in the order of their roles. Unknown titles fill the first two in their order.
std::vector<std::size_t> ordered_by_title(const std::vector<std::size_t>& columns,
                                          const TableHeader& header, Species species) {
  const auto refuse = [&](std::size_t column, std::string_view why) {
    refuse_titles(header.titles,
                  fmt::format("and {} {}", config::shown(header.titles[column]), why), species,
                  header.line);
  };
  std::array<std::optional<std::size_t>, 3> places;
  std::vector<std::size_t> unknown;
  for (const std::size_t column : columns) {
    ColumnRole role = role_of(header.titles[column]);
    if (role == ColumnRole::kAntiparticles && columns.size() == 2) {
      if (mentions(config::folded(header.titles[column]), {"anti"})) {
        refuse(column, "has no column of particles beside it");
      }
      role = ColumnRole::kParticles;  // a bar may mean an average
    }
    if (role == ColumnRole::kUnknown) {
      unknown.push_back(column);
      continue;
    }
    if (role == ColumnRole::kOtherQuantity) refuse(column, "is neither momentum nor occupation");
    auto& place = places[static_cast<std::size_t>(role)];
    if (place) refuse(column, fmt::format("reads like {}", config::shown(header.titles[*place])));
    place = column;
  }
  for (const std::size_t column : unknown) {
    if (places[0] && places[1]) refuse(column, "may or may not hold antiparticles");
    (places[0] ? places[1] : places[0]) = column;
  }
  std::vector<std::size_t> order;
  for (const auto& place : places) {
    if (place) order.push_back(*place);
  }
  return order;
}

}  // namespace

OccupationColumns::OccupationColumns(const config::TextTable& table, Species species) {
  const config::TableRow& first = table.rows.front();
  const std::optional<TableHeader> header = header_of(table);
  if (header) titles = header->titles;
  count = std::max(titles.size(), first.cells.size());
  taken = data_columns(titles, first.cells);
  if (taken.size() < 2 || taken.size() > (species == Species::kFermions ? 3 : 2)) {
    const std::string fault = fmt::format("has {} column{} of data, but needs {}", taken.size(),
                                          taken.size() == 1 ? "" : "s", needed_columns(species));
    if (header) refuse_titles(titles, "so the table " + fault, species, header->line);
    throw BadText(fault + ". Decimal commas need semicolons or tabs between the columns.",
                  first.line);
  }
  if (header) {
    taken = ordered_by_title(taken, *header, species);
    is_guessed = role_of(titles[taken[0]]) == ColumnRole::kUnknown &&
                 role_of(titles[taken[1]]) == ColumnRole::kUnknown;
    return;
  }
  if (taken.size() < 3) return;
  is_guessed = !table.head.empty();
  for (const config::HeadLine& line : table.head) {
    const Cells& words = line.readings.back();
    if (std::ranges::none_of(words,
                             [](auto& word) { return mentions_errors(config::folded(word)); })) {
      continue;
    }
    refuse_titles(words, "so the third column may hold errors", species, line.line);
  }
}

std::string OccupationColumns::description(Species species) const {
  const std::array<std::string_view, 3> roles{species == Species::kFermions ? "p" : "k", "n",
                                              "the antiparticles' n"};
  const auto named = [&](std::size_t column) {
    return fmt::format("column {}{}", column + 1,
                       titles.empty() ? "" : " (" + config::shown(titles[column]) + ")");
  };
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < taken.size(); ++i) {
    parts.push_back(fmt::format("{} from {}", roles[i], named(taken[i])));
  }
  if (species == Species::kFermions && taken.size() == 2) parts.back() += " for antiparticles too";
  for (std::size_t column = 0; column < titles.size(); ++column) {
    if (titles[column].empty() || std::ranges::count(taken, column) > 0) continue;
    parts.push_back("nothing from " + named(column));
  }
  return fmt::format("takes {}", fmt::join(parts, ", "));
}

bool names_momentum(const Cells& cells) {
  return std::ranges::any_of(cells,
                             [](const auto& c) { return role_of(c) == ColumnRole::kMomentum; });
}

}  // namespace diracsea
