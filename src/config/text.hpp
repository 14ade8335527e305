#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Text as people save it: encodings, numbers and names.
namespace diracsea::config {

/// What is wrong with a piece of text, and how to mend it. Whoever catches it adds the file and the
/// key.
struct BadText : std::runtime_error {
  explicit BadText(const std::string& message, int at = 0) : runtime_error(message), line(at) {}
  int line;  // 0 where the thrower does not know it
};

/// Throws BadText where the file is missing, a folder or unreadable.
void require_readable(const std::filesystem::path& file);
/// Throws BadText too where the file is longer than `limit` bytes.
std::string read_bytes(const std::filesystem::path& file, std::size_t limit);

/// UTF-8 with plain spaces, double quotes and line ends, from UTF-8, -16, -32 or Latin-1.
/// Throws BadText for binary data.
std::string decode(std::string_view bytes);
/// Turns the Unicode minus and the dashes that stand in for it into `-`.
std::string with_plain_minus(std::string_view text);

std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
bool is_digits(std::string_view text);

/// A finite decimal number, with `e` or Fortran's `d` before the exponent.
std::optional<double> parse_number(std::string_view text);
/// The shortest text that reads back as exactly `number`, in any YAML reader.
std::string number_text(double number);
/// `text` as a YAML string in double quotes. `parse_yaml` gives back the same bytes, UTF-8 or not.
std::string string_text(std::string_view text);
/// Replaces each byte that is not UTF-8 by a private character, which `decode` leaves alone.
std::string with_bytes_protected(std::string_view text);
/// Undoes that. `parse_yaml` does so for each value.
std::string with_bytes_restored(std::string_view text);
/// The start of `text` in backquotes, for a message.
std::string shown(std::string_view text);

/// A name in lower case and British spelling, with `_` for `-`.
std::string folded(std::string_view name);
/// The candidate of which `name` is most likely a misspelling, if any is close.
std::optional<std::string> nearest(std::string_view name,
                                   const std::vector<std::string>& candidates);

}  // namespace diracsea::config
