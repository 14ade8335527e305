#include "config/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <numeric>
#include <system_error>

namespace diracsea::config {
namespace {

void append_utf8(std::string& out, char32_t code) {
  if (code < 0x80) {
    out += static_cast<char>(code);
    return;
  }
  const int trailing = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  out += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  for (int i = trailing - 1; i >= 0; --i) out += static_cast<char>(0x80 | ((code >> 6 * i) & 0x3F));
}

/// Removes one character from the front. A byte that is not UTF-8 counts as Windows Latin-1.
char32_t take_utf8(std::string_view& bytes) {
  const auto byte = [&](std::size_t i) -> char32_t {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  const char32_t lead = byte(0);
  const std::size_t trailing = (lead >= 0xC2 ? 1 : 0) + (lead >= 0xE0 ? 1 : 0) + (lead >> 4 == 15);
  char32_t code = lead & (0x3FU >> trailing);
  bool valid = trailing > 0 && lead <= 0xF4;
  for (std::size_t i = 1; i <= trailing; ++i) {
    valid = valid && (byte(i) & 0xC0) == 0x80;
    code = code << 6 | (byte(i) & 0x3F);
  }
  constexpr std::array<char32_t, 4> kSmallest{0, 0x80, 0x800, 0x10000};
  valid = valid && code >= kSmallest[trailing] && code <= 0x10FFFF && (code >> 11) != 0xD800 >> 11;
  bytes.remove_prefix(valid ? trailing + 1 : 1);
  if (valid) return code;
  if (lead == 0x93 || lead == 0x94) return U'\u201C';
  if (lead == 0x85) return U'\u2026';  // an ellipsis, not Unicode's line end
  return lead == 0x96 ? U'\u2013' : lead;
}

/// YAML holds Unicode only, but a file's name may hold any bytes. So in YAML text, the private
/// character kRawBytes + b stands for the byte b, from 0x80 to 0xFF.
constexpr char32_t kRawBytes = 0x10FE00;

bool is_raw_byte(char32_t code) { return code >= kRawBytes + 0x80 && code <= kRawBytes + 0xFF; }

/// As `take_utf8`, but a byte that is not UTF-8 gives the character that stands for it. So does
/// each byte of such a character itself.
char32_t take_exactly(std::string_view& bytes) {
  const std::string_view before = bytes;
  const auto lead = static_cast<unsigned char>(bytes.front());
  const char32_t code = take_utf8(bytes);
  if (lead < 0x80 || (before.size() - bytes.size() > 1 && !is_raw_byte(code))) return code;
  bytes = before.substr(1);
  return kRawBytes + lead;
}

struct Encoding {
  std::size_t width = 1;
  bool big_endian = false;
};

/// Recognises UTF-16 and UTF-32 by the byte-order mark, or else by the zero bytes of a first ASCII
/// character.
Encoding encoding_of(std::string_view bytes) {
  using std::string_view_literals::operator""sv;
  if (bytes.size() < 4) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, true};
  if (bytes.substr(2).starts_with("\0\0"sv)) return {4, false};
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return {2, true};
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return {2, false};
  return {};
}

char32_t take_character(std::string_view& bytes, Encoding encoding) {
  if (encoding.width == 1) return take_utf8(bytes);
  const auto take_unit = [&] {
    char32_t unit = 0;
    const std::size_t width = std::min(encoding.width, bytes.size());
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8 | static_cast<unsigned char>(bytes[encoding.big_endian ? i : width - 1 - i]);
    }
    bytes.remove_prefix(width);
    return unit;
  };
  const char32_t unit = take_unit();
  if (encoding.width == 4 || unit < 0xD800 || unit >= 0xDC00) return unit;
  return 0x10000 + ((unit & 0x3FF) << 10 | (take_unit() & 0x3FF));
}

/// The plain character for a typographic one, such as a curly quote. 0 for an invisible one.
char32_t plain_character(char32_t code) {
  if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) return '\n';
  if (code == '\f' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F ||
      code == 0x3000) {
    return ' ';
  }
  if (code >= 0x201C && code <= 0x201E) return '"';
  if (code == 0x1A || (code >= 0x200B && code <= 0x200F) || code == 0x2060 || code == 0xFEFF) {
    return 0;
  }
  return code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? U'\uFFFD' : code;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::size_t at = text.find(from);
  if (at == std::string::npos) return;
  std::string result;
  std::size_t done = 0;
  for (; at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  text = result.append(text, done);
}

/// The fewest insertions, deletions, changes and swaps of neighbouring letters that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  std::vector<std::size_t> before_last = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before_last.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before_last[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

void require_readable(const std::filesystem::path& file) {
  std::error_code error;
  const auto status = std::filesystem::status(file, error);
  if (error) throw BadText(fmt::format("cannot be read ({}). Check the path.", error.message()));
  if (is_directory(status)) throw BadText("is a folder. Name a file.");
  // Only a regular file is opened: opening a pipe would use up its text.
  if (is_regular_file(status) && !std::ifstream(file)) {
    throw BadText(fmt::format("cannot be read ({}).", std::generic_category().message(errno)));
  }
}

std::string read_bytes(const std::filesystem::path& file, std::size_t limit) {
  require_readable(file);
  std::ifstream stream(file, std::ios::binary);
  std::string bytes;
  std::array<char, 1 << 14> chunk{};
  while (stream && bytes.size() <= limit) {
    stream.read(chunk.data(), chunk.size());
    bytes.append(chunk.data(), stream.gcount());
  }
  if (bytes.size() > limit) {
    throw BadText(
        fmt::format("is larger than the limit of {} MiB. Is it the right file?", limit >> 20));
  }
  if (!stream.eof()) throw BadText("cannot be read to its end.");
  return bytes;
}

std::string decode(std::string_view bytes) {
  const Encoding encoding = encoding_of(bytes);
  std::string text;
  text.reserve(bytes.size());
  for (char32_t previous = 0; !bytes.empty();) {
    const char32_t code = take_character(bytes, encoding);
    const char32_t plain = plain_character(code);
    if (code == 0 || (plain != 0 && plain < ' ' && plain != '\n' && plain != '\t')) {
      throw BadText("holds binary data. Save it as plain text.",
                    1 + static_cast<int>(std::count(text.begin(), text.end(), '\n')));
    }
    if (plain != 0 && (code != '\n' || previous != '\r')) append_utf8(text, plain);
    previous = code;
  }
  return text;
}

std::string with_plain_minus(std::string_view text) {
  std::string result(text);
  for (const char* dash : {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014", "\uFF0D"}) {
    replace_all(result, dash, "-");
  }
  return result;
}

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::optional<double> parse_number(std::string_view text) {
  std::string plain = with_plain_minus(trimmed(text));
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  double number = 0;
  const char* end = plain.data() + plain.size();
  const auto result = std::from_chars(plain.data(), end, number);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(number)) return {};
  return number == 0 ? 0 : number;
}

std::string number_text(double number) {
  std::string text = fmt::format("{}", number);
  // YAML 1.1 takes 1e-05 for a string.
  if (text.find('.') == std::string::npos) replace_all(text, "e", ".0e");
  return text;
}

std::string string_text(std::string_view text) {
  std::string result = "\"";
  while (!text.empty()) {
    const char32_t code = take_exactly(text);
    if (code == '"' || code == '\\') result += '\\';
    if (is_raw_byte(code)) {
      result += fmt::format("\\U{:08X}", static_cast<unsigned>(code));
    } else if (code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF ||
               (code <= 0xFFFF && plain_character(code) != code)) {
      result += fmt::format("\\u{:04X}", static_cast<unsigned>(code));
    } else {
      append_utf8(result, code);
    }
  }
  return result + '"';
}

std::string with_bytes_protected(std::string_view text) {
  std::string result;
  while (!text.empty()) append_utf8(result, take_exactly(text));
  return result;
}

std::string with_bytes_restored(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::string_view before = text;
    if (const char32_t code = take_utf8(text); is_raw_byte(code)) {
      result += static_cast<char>(code - kRawBytes);
    } else {
      result += before.substr(0, before.size() - text.size());
    }
  }
  return result;
}

std::string shown(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string result = "`";
  while (!text.empty() && result.size() <= kLongest) {
    append_utf8(result, std::max(plain_character(take_utf8(text)), U' '));
  }
  return result + (text.empty() ? "`" : "...`");
}

std::string folded(std::string_view name) {
  std::string result(trimmed(name));
  for (char& c : result) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    if (c == '-') c = '_';
  }
  replace_all(result, "ization", "isation");
  replace_all(result, "flavor", "flavour");
  replace_all(result, "center", "centre");
  if (result.ends_with("catalog")) result += "ue";
  if (result == "na\u00EFve") return "naive";
  return result == "anti_periodic" ? "antiperiodic" : result;
}

std::optional<std::string> nearest(std::string_view name,
                                   const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongestName = 80;
  if (name.size() > kLongestName) return {};
  const std::string given = folded(name);
  std::optional<std::string> best;
  std::size_t least = kLongestName;
  for (const std::string& candidate : candidates) {
    const std::size_t distance = edit_distance(given, candidate);
    const bool is_part =
        std::min(given.size(), candidate.size()) >= 3 &&
        (candidate.find(given) != std::string::npos || given.find(candidate) != std::string::npos);
    if (distance < least && (is_part || distance <= (given.size() + 2) / 4)) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

}  // namespace diracsea::config
