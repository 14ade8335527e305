#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "evolve/settings.hpp"

// Comparing the inputs of runs, each given as its `RunInput::text`. A change reads
// "key: was A, now B".
namespace diracsea {

/// The changes that a resumed run must refuse: all but those of `time.end`, `output`, `checkpoint`
/// and `parallel`.
std::vector<std::string> physics_changes(const std::string& before, const std::string& after);

std::vector<std::string> output_changes(const std::string& before, const std::string& after);
/// The changes of `output` that bear on what is recorded, and not only on when.
std::vector<std::string> meaning_changes(const std::string& before, const std::string& after);

/// The settings in a stored input. They are not checked, and no file that they name is read.
Settings settings_in(const std::string& text);

/// The value of a dotted key, or of a section, as YAML on one line.
std::optional<std::string> value_in(const std::string& text, const std::string& key);

/// The checksums of the numbers in an input's files, by the key that names each file. The text
/// holds them as comments, so that it still runs as it is.
using FileChecksums = std::map<std::string, std::string>;

FileChecksums file_checksums(const std::string& text);
/// Appends the checksums that the text does not have yet.
void add_file_checksums(std::string& text, const FileChecksums& sums);

}  // namespace diracsea
