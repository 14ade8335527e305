#include "run/folder/folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <thread>

#include "base/error.hpp"
#include "io/results.hpp"
#include "io/snapshot.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLockName = ".lock";
constexpr const char* kYoungMarkName = ".before-first-checkpoint";
constexpr std::string_view kDamagedEnding = ".damaged";

/// A name with a number in it.
struct NumberedName {
  std::string_view prefix;
  std::size_t digits;  // at least
  std::string_view ending;

  std::string with(Index number) const {
    return fmt::format("{}{:0{}}{}", prefix, number, digits, ending);
  }

  Index number_in(const fs::path& path) const {
    return std::strtoll(path.filename().c_str() + prefix.size(), nullptr, 10);
  }

  /// In rising order, the entries of `folder` that have such a name followed by `more`.
  std::vector<fs::path> find_in(const fs::path& folder, std::string_view more = "") const {
    const std::string tail = std::string(ending) + std::string(more);
    std::vector<fs::path> found;
    for (const fs::path& entry : entries_in_folder(folder)) {
      const std::string name = entry.filename();
      if (!name.starts_with(prefix)) continue;
      const std::size_t end =
          std::min(name.find_first_not_of("0123456789", prefix.size()), name.size());
      if (end >= prefix.size() + digits && name.substr(end) == tail) found.push_back(entry);
    }
    std::sort(found.begin(), found.end(), [](const fs::path& a, const fs::path& b) {
      return std::pair(a.native().size(), a.native()) < std::pair(b.native().size(), b.native());
    });
    return found;
  }
};

constexpr NumberedName kCheckpointName{"step-", 12, ".h5"};
constexpr NumberedName kSnapshotName{"", 6, ".h5"};
constexpr NumberedName kPointName{"point-", 4, ""};

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code unknown;
  return fs::equivalent(a, b, unknown);
}

void remove_if_empty(const fs::path& folder) {
  std::error_code not_empty;
  if (fs::is_directory(fs::symlink_status(folder, not_empty))) fs::remove(folder, not_empty);
}

/// MPI-IO keeps files of its own beside an open one, under longer names.
void remove_unfinished_in(const fs::path& folder, std::initializer_list<std::string_view> stems) {
  for (const fs::path& entry : entries_in_folder(folder)) {
    const std::string name = entry.filename();
    if (std::ranges::none_of(stems, [&](auto stem) { return name.starts_with(stem); })) continue;
    for (const char* const ending : {".h5", ".hdf5", ".xdmf", ".yaml", ".csv"}) {
      if (name.find(ending + std::string(kPartialEnding)) != std::string::npos) remove_file(entry);
    }
  }
}

}  // namespace

OutputFolder::OutputFolder(Path path, Path input_file)
    : path_(std::move(path)), input_file_(std::move(input_file)) {}

fs::path OutputFolder::checkpoint(Index steps) const {
  return checkpoint_folder() / kCheckpointName.with(steps);
}

Index OutputFolder::steps_of(const Path& checkpoint) {
  return kCheckpointName.number_in(checkpoint);
}

std::string OutputFolder::point_name(Index number) { return kPointName.with(number); }

bool OutputFolder::holds_run() const {
  return is_present(results()) || !checkpoints().empty() ||
         !kSnapshotName.find_in(snapshots()).empty();
}

bool OutputFolder::holds_scan() const {
  return read_text(scan_index()).starts_with("point,directory") ||
         !kPointName.find_in(path_).empty();
}

bool OutputFolder::is_taken() const {
  return holds_run() || holds_scan() || (is_present(input_copy()) && !input_copy_is_source());
}

void OutputFolder::refuse_as_taken() const {
  throw InputError(fmt::format(
      "{} already holds a {}. Go on with --resume, replace it with --overwrite, or name another "
      "folder with -o.",
      path_.string(), holds_scan() ? "scan" : "run"));
}

void OutputFolder::require_usable(bool overwrite) const {
  std::error_code unknown;
  if (fs::is_regular_file(path_, unknown)) {
    throw InputError(fmt::format("{} is a file; name the output folder with -o", path_.string()));
  }
  // Every job leaves its lock file, however early it is killed.
  if (!overwrite && !is_present(path_ / kLockName) && !holds_run() && !holds_scan() && is_taken()) {
    throw InputError(fmt::format(
        "{} belongs to no run, and would be replaced. Move it, name another folder with -o, or "
        "give --overwrite.",
        input_copy().string()));
  }
}

void OutputFolder::require_reachable() const {
  for (const Path& part : {path_, checkpoint_folder(), snapshots(), results()}) {
    std::error_code error;
    if (!is_present(part) || fs::exists(part, error)) continue;
    throw RunError(fmt::format(
        "{} is a link to {}, which is not there now, and nothing was changed. Bring it back, or "
        "remove the link.",
        part.string(), fs::read_symlink(part, error).string()));
  }
}

void OutputFolder::require_writable() const {
  std::error_code unknown;
  Path existing = fs::absolute(path_);
  while (!fs::exists(existing, unknown) && existing.has_relative_path()) {
    existing = existing.parent_path();
  }
  if (access((existing / ".").c_str(), W_OK | X_OK) == 0) return;
  const std::string reason = std::generic_category().message(errno);
  throw RunError(fmt::format("cannot write {}: {}: {}; name another folder with -o", path_.string(),
                             existing.string(), reason));
}

void OutputFolder::require_to_spare(const Path& start_file) const {
  for (const Path& file : own_files()) {
    if (!is_same_file(file, start_file)) continue;
    throw InputError(
        fmt::format("{} is this run's start, but would be removed with the earlier run's output; "
                    "copy it out of {}, or name another folder with -o",
                    start_file.string(), path_.string()));
  }
  for (const OutputFolder& point : points()) point.require_to_spare(start_file);
}

void OutputFolder::lock(Log& log, FileLock::Kind kind) {
  // The ranks of a job that was just killed can take a moment to go.
  constexpr double kPatience = 1;
  make_folder(path_);
  FileLock& lock = lock_.emplace(path_ / kLockName);
  for (const double start = wall_seconds(); !lock.try_lock(kind);) {
    if (wall_seconds() - start > kPatience) {
      lock_.reset();
      throw RunError(
          fmt::format("another job is running in {}; let it end, or name another folder with -o",
                      path_.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
  if (const std::string weakness = lock.weakness(); !weakness.empty()) {
    log.warning(fmt::format("the file system of {} {}: start no second job there", path_.string(),
                            weakness));
  }
}

void OutputFolder::consume_stop_file() {
  if (!lock_ || !is_present(stop_file())) return;
  lock_->unlock();
  if (lock_->try_lock(FileLock::Kind::kExclusive)) remove_file(stop_file());
}

void OutputFolder::clear(Log& log) const {
  // Checkpoints on a disk that is not mounted now would later pass for those of the new run.
  for (const OutputFolder& point : points()) point.require_reachable();
  for (const Path& path : kPointName.find_in(path_)) {
    OutputFolder point(path, input_file_);
    point.lock(log);
    point.clear(log);
    remove_file(path / kLockName);
    remove_if_empty(path);
  }
  remove_unfinished();
  remove_snapshots_from(0);
  for (const Path& file : own_files()) remove_file(file);
  remove_if_empty(snapshots());
  remove_if_empty(checkpoint_folder());
}

void OutputFolder::remove_unfinished() const {
  remove_unfinished_in(path_, {"results.", "input.", "index."});
  remove_unfinished_in(checkpoint_folder(), {""});
  remove_unfinished_in(snapshots(), {""});
}

Index OutputFolder::snapshot_count() const {
  return std::ssize(kSnapshotName.find_in(snapshots()));
}

std::optional<double> OutputFolder::last_snapshot_time() const {
  std::vector<Path> files = kSnapshotName.find_in(snapshots());
  std::ranges::reverse(files);
  for (const Path& file : files) {
    try {
      const FileContents contents = read_contents(file, {});
      if (contents.reals.contains("time")) return contents.reals.at("time");
    } catch (const DamagedFile&) {
      continue;
    }
  }
  return std::nullopt;
}

void OutputFolder::remove_snapshots_from(Index number) const {
  for (const Path& file : kSnapshotName.find_in(snapshots())) {
    if (kSnapshotName.number_in(file) >= number) remove_snapshot(file);
  }
  if (number == 0) {
    remove_file(snapshots() / kSnapshotIndexName);
    remove_file(snapshots() / kSnapshotMeshName);
  }
}

bool OutputFolder::make_way(Index steps, bool finished, Index snapshots) const {
  if (!kept_until_) return true;
  if (steps <= *kept_until_ && !finished) return false;
  remove_snapshots_from(snapshots);
  kept_until_.reset();
  return true;
}

bool OutputFolder::is_before_first_checkpoint() const { return is_present(path_ / kYoungMarkName); }

void OutputFolder::mark_before_first_checkpoint(bool is_so) const {
  if (is_so) {
    write_file(path_ / kYoungMarkName, "");
  } else {
    remove_file(path_ / kYoungMarkName);
  }
}

void OutputFolder::write_input_copy(const std::string& text, Log& log) const {
  const std::string old = read_text(input_copy());
  if (old == text) return;
  if (input_copy_is_source()) {
    const auto earlier = read_summary(results());
    if (!earlier || earlier->input != old) {
      log.warning(
          fmt::format("{} is your input, so it stays as it is; /input in each results.h5 has "
                      "the one with all defaults",
                      input_copy().string()));
      return;
    }
  }
  replace_file(input_copy(), text, Sync::kNo);
}

std::vector<fs::path> OutputFolder::checkpoints() const {
  std::vector<Path> files = kCheckpointName.find_in(checkpoint_folder());
  std::reverse(files.begin(), files.end());
  return files;
}

void OutputFolder::prune_checkpoints(int keep) const {
  if (is_present(snapshots())) sync_file(snapshots());
  sync_file(checkpoint_folder());
  mark_before_first_checkpoint(false);
  const std::vector<Path> files = checkpoints();
  for (std::size_t i = std::max(keep, 1); i < files.size(); ++i) remove_file(files[i]);
}

void OutputFolder::set_aside(const Path& damaged_checkpoint) {
  rename_file(damaged_checkpoint, damaged_checkpoint.string() + std::string(kDamagedEnding));
}

bool OutputFolder::input_copy_is_source() const { return is_same_file(input_copy(), input_file_); }

std::deque<OutputFolder> OutputFolder::points() const {
  std::deque<OutputFolder> points;
  for (const Path& path : kPointName.find_in(path_)) points.emplace_back(path, input_file_);
  return points;
}

std::vector<fs::path> OutputFolder::own_files() const {
  std::vector<Path> files{results(), stop_file(), path_ / kYoungMarkName,
                          snapshots() / kSnapshotIndexName, snapshots() / kSnapshotMeshName};
  for (const auto& more : {checkpoints(), kSnapshotName.find_in(snapshots()),
                           kCheckpointName.find_in(checkpoint_folder(), kDamagedEnding)}) {
    files.insert(files.end(), more.begin(), more.end());
  }
  if (!input_copy_is_source()) files.push_back(input_copy());
  if (holds_scan()) files.push_back(scan_index());
  return files;
}

}  // namespace diracsea
