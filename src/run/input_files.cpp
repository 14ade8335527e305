#include "run/input_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>
#include <iterator>

#include "base/error.hpp"
#include "gauge/keys.hpp"
#include "gauge/starts/file.hpp"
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

/// A term that reads a start file, of a scalar or of a gauge field.
struct FileTerm {
  std::string key;
  std::filesystem::path path;
  std::string use;  // two terms with the same use have the same faults and checksum
  std::function<std::vector<std::string>()> inspect;
  std::function<std::uint64_t(int count, int number)> check_share;
};

/// The warnings about a scalar's file depend on what the other fields read from it.
std::vector<std::string> inspect_for_scalar(const KeyedTerm<FileStart>& own,
                                            const Settings& settings) {
  const auto is_same = [&](const std::filesystem::path& path) {
    std::error_code unknown;
    return equivalent(path, own.term->path, unknown);
  };
  std::vector<NamedField> readers;
  for (const auto& file : terms_of_type<FileStart>(settings)) {
    if (is_same(file.term->path)) readers.push_back(file.field);
  }
  std::vector<std::string> also_read;
  for (const GroupModel& group : settings.gauge.groups) {
    for (const GaugeStart& term : group.start) {
      const auto* file = term.as<GaugeFileStart>();
      if (file == nullptr || !is_same(file->path)) continue;
      std::ranges::move(GaugeFileStart::names(group.group, settings.geometry.dims),
                        std::back_inserter(also_read));
    }
  }
  return inspect_start_file(own.term->path, own.field.name, settings.geometry, readers, also_read);
}

/// They refer to `settings`.
std::vector<FileTerm> file_terms(const Settings& settings) {
  const Geometry& geometry = settings.geometry;
  const auto use_of = [&](const std::string& reader, int components, const auto& path) {
    return fmt::format("{} {} {} {} {} {}", reader, components, geometry.dims,
                       fmt::join(geometry.size, " "), geometry.spacing, path.string());
  };
  std::vector<FileTerm> terms;
  for (const auto& file : terms_of_type<FileStart>(settings)) {
    const std::filesystem::path& path = file.term->path;
    terms.push_back({file.key, path, use_of(file.field.name, file.field.components(), path),
                     [file, &settings] { return inspect_for_scalar(file, settings); },
                     [file, geometry](int count, int number) {
                       return check_start_file_share(file.term->path, file.field, geometry, count,
                                                     number);
                     }});
  }
  for (const GroupModel& model : settings.gauge.groups) {
    const Group group = model.group;
    for (std::size_t term = 0; term < model.start.size(); ++term) {
      const auto* file = model.start[term].as<GaugeFileStart>();
      if (file == nullptr) continue;
      terms.push_back({gauge_term_key(group, term) + ".path", file->path,
                       use_of(section_of(group), 0, file->path),
                       [=] { return file->inspect(group, geometry); },
                       [=](int count, int number) {
                         return file->check_share(group, geometry, count, number);
                       }});
    }
  }
  return terms;
}

InputFiles::Findings examine(const Communicator& ranks, const FileTerm& file,
                             const Settings& settings) {
  const std::filesystem::path& path = file.path;
  InputFiles::Findings found;
  std::error_code unknown;
  if (ranks.any(ranks.is_root() && !exists(path, unknown))) return found;  // Input has said so
  try {
    ranks.together([&] {
      if (ranks.is_root()) found.warnings = file.inspect();
    });
    std::uint64_t share = 0;
    ranks.together([&] { share = file.check_share(ranks.size(), ranks.rank()); });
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
    for (const FileTerm& file : file_terms(settings)) {
      const auto [entry, is_new] = findings_.try_emplace(file.use);
      if (is_new) entry->second = examine(ranks, file, settings);
    }
  }
}

RunInput InputFiles::described(RunInput run) const {
  FileChecksums sums;
  for (const FileTerm& file : file_terms(run.settings)) {
    const auto entry = findings_.find(file.use);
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
  for (const FileTerm& file : file_terms(run.settings)) {
    const Findings& before = findings_.at(file.use);
    if (examine(ranks, file, run.settings).checksum == before.checksum) continue;
    throw InputError(fmt::format(
        "{}{}: the numbers in {} have changed since this job began. Put them back, and go on with "
        "--resume.",
        run.prefix_for(file.key), file.key, file.path.string()));
  }
}

std::vector<std::filesystem::path> start_file_paths(const Settings& settings) {
  std::vector<std::filesystem::path> paths;
  for (const FileTerm& file : file_terms(settings)) paths.push_back(file.path);
  return paths;
}

}  // namespace diracsea
