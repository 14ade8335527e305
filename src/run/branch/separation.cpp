#include "run/branch/separation.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include <map>
#include <optional>
#include <utility>

#include "base/error.hpp"

namespace diracsea {
namespace {

using RunPath = OutputFolder::Path;

/// Device and inode, which are the same for every name of a file or folder.
using FileIdentity = std::pair<dev_t, ino_t>;

std::optional<FileIdentity> identity_of(const RunPath& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return FileIdentity(status.st_dev, status.st_ino);
}

std::vector<RunPath> folders_of(const OutputFolder& run) {
  return {run.path(), run.checkpoint_folder(), run.snapshots()};
}

std::vector<RunPath> folders_and_files_of(const OutputFolder& run) {
  std::vector<RunPath> paths = folders_of(run);
  for (const RunPath& file : run.own_files()) paths.push_back(file);
  return paths;
}

bool lies_inside(const RunPath& path, const RunPath& folder) {
  std::error_code unknown;
  RunPath above = weakly_canonical(absolute(path), unknown);
  while (above.has_relative_path()) {
    above = above.parent_path();
    if (equivalent(above, folder, unknown)) return true;
  }
  return false;
}

[[noreturn]] void refuse_overlap(const std::string& overlap) {
  throw InputError(fmt::format(
      "--from never changes the first run, and {}. Name another output folder with -o; to go on "
      "with the first run itself, use --resume without --from.",
      overlap));
}

}  // namespace

void require_separate(const OutputFolder& first, const OutputFolder& branch) {
  std::error_code unknown;
  if (equivalent(first.path(), branch.path(), unknown)) {
    refuse_overlap(fmt::format("the output folder {} is that run", branch.path().string()));
  }
  std::map<FileIdentity, RunPath> parts_of_first;
  for (const RunPath& path : folders_and_files_of(first)) {
    if (const auto identity = identity_of(path)) parts_of_first.emplace(*identity, path);
  }
  // A folder that only keeps copies of checkpoints is no run, and may hold the branch.
  const bool is_run = is_present(first.results());

  const auto compare = [&](const OutputFolder& run) {
    for (const RunPath& path : folders_and_files_of(run)) {
      const auto identity = identity_of(path);
      if (!identity || !parts_of_first.contains(*identity)) continue;
      refuse_overlap(fmt::format("{} in the output folder is the same as its {}", path.string(),
                                 parts_of_first.at(*identity).string()));
    }
    for (const RunPath& folder : folders_of(run)) {
      if (!is_run || !lies_inside(folder, first.path())) continue;
      refuse_overlap(fmt::format("the output folder {} lies inside that run", folder.string()));
    }
  };
  compare(branch);
  for (const OutputFolder& point : branch.points()) compare(point);
}

}  // namespace diracsea
