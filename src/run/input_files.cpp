#include "run/input_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "base/error.hpp"
#include "input/changes.hpp"
#include "io/checksum.hpp"
#include "io/files.hpp"
#include "io/snapshot.hpp"
#include "scalar/keys.hpp"
#include "scalar/starts/file.hpp"
#include "scalar/starts/noise.hpp"
#include "scalar/starts/start_file.hpp"

namespace diracsea {
namespace {

/// A term of one scalar's start, with the input key of its `path`.
template <class Term>
struct KeyedTerm {
  std::string key;
  NamedField field;
  const Term* term;
};

template <class Term>
std::vector<KeyedTerm<Term>> terms_of_type(const Settings& settings) {
  std::vector<KeyedTerm<Term>> found;
  const std::vector<NamedField> fields = settings.scalar.fields();
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const std::vector<ScalarStart>& terms = settings.start_of(static_cast<int>(f));
    for (std::size_t number = 0; number < terms.size(); ++number) {
      if (const Term* const term = terms[number].as<Term>()) {
        found.push_back({term_key(fields[f], number) + ".path", fields[f], term});
      }
    }
  }
  return found;
}

std::vector<NamedField> readers_of(const std::filesystem::path& path, const Settings& settings) {
  std::vector<NamedField> readers;
  for (const auto& file : terms_of_type<FileStart>(settings)) {
    std::error_code unknown;
    if (equivalent(file.term->path, path, unknown)) readers.push_back(file.field);
  }
  return readers;
}

/// A key for the findings: two terms with the same key have the same faults and checksum.
std::string use_of(const KeyedTerm<FileStart>& file, const Geometry& geometry) {
  return fmt::format("{} {} {} {} {} {}", file.field.name, file.field.representation.is_complex(),
                     geometry.dims, fmt::join(geometry.size, " "), geometry.spacing,
                     file.term->path.string());
}

InputFiles::Findings examine(const Communicator& ranks, const KeyedTerm<FileStart>& file,
                             const Settings& settings) {
  const std::filesystem::path& path = file.term->path;
  InputFiles::Findings found;
  std::error_code unknown;
  if (ranks.any(ranks.is_root() && !exists(path, unknown))) return found;  // Input has said so
  try {
    ranks.together([&] {
      if (!ranks.is_root()) return;
      found.warnings =
          inspect_start_file(path, file.field.name, settings.geometry, readers_of(path, settings));
    });
    std::uint64_t share = 0;
    ranks.together([&] {
      share =
          check_start_file_share(path, file.field, settings.geometry, ranks.size(), ranks.rank());
    });
    found.checksum = ranks.wrapping_sum(share);
    if (is_changed_snapshot(ranks, path, settings.geometry)) {
      found.warnings.push_back(fmt::format(
          "{} is not as its run wrote it: its checksum does not match. Unless you have edited it, "
          "it is damaged.",
          path.string()));
    }
  } catch (const InputError& error) {
    found.fault = error.what();
  } catch (const RunError& error) {
    found.fault = error.what();
  }
  return found;
}

std::string checksum_text(std::uint64_t sum) { return fmt::format("{:016x}", sum); }

}  // namespace

InputFiles::InputFiles(const Communicator& ranks, const Input& input, Range points) {
  for (Index point = points.begin; point < points.end; ++point) {
    const Settings settings = input.point(point).settings;
    for (const auto& file : terms_of_type<FileStart>(settings)) {
      const auto [entry, is_new] = findings_.try_emplace(use_of(file, settings.geometry));
      if (is_new) entry->second = examine(ranks, file, settings);
    }
  }
}

RunInput InputFiles::described(RunInput run) const {
  FileChecksums sums;
  for (const auto& file : terms_of_type<FileStart>(run.settings)) {
    const auto entry = findings_.find(use_of(file, run.settings.geometry));
    if (entry == findings_.end()) continue;
    const Findings& found = entry->second;
    const std::string place = run.prefix_for(file.key) + file.key + ": ";
    if (found.checksum) sums[file.key] = checksum_text(*found.checksum);
    if (!found.fault.empty()) run.missing_files.push_back(place + found.fault);
    for (const std::string& warning : found.warnings) run.warnings.push_back(place + warning);
  }
  for (const auto& noise : terms_of_type<NoiseStart>(run.settings)) {
    const OccupationTable& table = noise.term->table;
    if (table.momentum.empty()) continue;
    Checksum sum;
    sum.add("momentum", 0, std::as_bytes(std::span(table.momentum)), sizeof(double));
    sum.add("occupation", 0, std::as_bytes(std::span(table.occupation)), sizeof(double));
    sums[noise.key] = checksum_text(sum.value());
  }
  if (!sums.empty()) add_file_checksums(run.text, sums);
  return run;
}

void InputFiles::require_unchanged(const Communicator& ranks, const RunInput& run) const {
  for (const auto& file : terms_of_type<FileStart>(run.settings)) {
    const Findings& before = findings_.at(use_of(file, run.settings.geometry));
    if (examine(ranks, file, run.settings).checksum == before.checksum) continue;
    throw InputError(fmt::format(
        "{}{}: the numbers in {} have changed since this job began. Put them back, and go on with "
        "--resume.",
        run.prefix_for(file.key), file.key, file.term->path.string()));
  }
}

std::vector<std::filesystem::path> start_file_paths(const Settings& settings) {
  std::vector<std::filesystem::path> paths;
  for (const auto& file : terms_of_type<FileStart>(settings)) paths.push_back(file.term->path);
  return paths;
}

}  // namespace diracsea
