#pragma once

#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/file_lock.hpp"
#include "io/files.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// The output folder of a run or a scan. Only the root of a group of ranks uses it to touch the
/// disk. A file that exists but cannot be read now gives a RunError, and is never taken to be
/// absent.
class OutputFolder {
 public:
  using Path = std::filesystem::path;

  /// `input_file` is the user's, which may lie in the folder and is never removed.
  OutputFolder(Path path, Path input_file);

  const Path& path() const { return path_; }
  Path results() const { return path_ / "results.h5"; }
  Path scan_index() const { return path_ / "index.csv"; }
  Path input_copy() const { return path_ / "input.yaml"; }
  Path stop_file() const { return path_ / "STOP"; }
  Path snapshots() const { return path_ / "snapshots"; }
  Path checkpoint_folder() const { return path_ / "checkpoints"; }
  Path checkpoint(Index steps) const;
  static Index steps_of(const Path& checkpoint);
  static std::string point_name(Index number);

  /// The folders of a scan's points that exist.
  std::deque<OutputFolder> points() const;
  /// The files that `clear` would remove here, without those of a scan's points.
  std::vector<Path> own_files() const;

  bool holds_run() const;
  bool holds_scan() const;
  /// Whether a new run or scan would replace anything.
  bool is_taken() const;
  [[noreturn]] void refuse_as_taken() const;
  /// Throws InputError if the path is a file. Without `overwrite`, also if the folder has an
  /// input.yaml that no run wrote, since a run would replace it.
  void require_usable(bool overwrite) const;
  /// Throws RunError where a part of the folder is a link that leads nowhere.
  void require_reachable() const;
  /// Throws RunError if this user can neither write in the folder nor create it.
  void require_writable() const;
  /// Throws InputError if `clear` would remove this file.
  void require_to_spare(const Path& start_file) const;

  /// Creates the folder and locks it against other jobs, or throws RunError. Several jobs can hold
  /// a shared lock at once, as the tasks of a job array do.
  void lock(Log& log, FileLock::Kind kind = FileLock::Kind::kExclusive);
  bool is_locked() const { return lock_.has_value(); }
  /// Removes the STOP file, unless another job that shares the lock has yet to see it. This gives
  /// up the lock, so call it last.
  void consume_stop_file();

  /// Removes all that runs and scans wrote here, and nothing else.
  void clear(Log& log) const;
  /// Removes the files that a killed job left unfinished.
  void remove_unfinished() const;
  Index snapshot_count() const;
  /// The time of the last snapshot that is not damaged.
  std::optional<double> last_snapshot_time() const;
  void remove_snapshots_from(Index number) const;
  /// A resumed job repeats the steps since the checkpoint. This keeps the earlier job's results and
  /// snapshots on the disk until the new job has passed step `steps`, where they end.
  void keep_results_until(Index steps) { kept_until_ = steps; }
  /// Whether results of this many steps may replace those on the disk. If so, removes the snapshots
  /// that they do not list.
  bool make_way(Index steps, bool finished, Index snapshots) const;
  void write_input_copy(const std::string& text, Log& log) const;

  /// Whether the run was killed before its first checkpoint, so that --resume may start it again
  /// and discard its results. A marker file says so. Without the marker, results are never
  /// discarded.
  bool is_before_first_checkpoint() const;
  void mark_before_first_checkpoint(bool is_so) const;

  /// The newest first.
  std::vector<Path> checkpoints() const;
  /// Removes all but the newest `keep` checkpoints. It first syncs the folders, so that the newest
  /// checkpoint and its snapshots would survive a power cut.
  void prune_checkpoints(int keep) const;
  /// Renames a checkpoint, so that it no longer counts.
  static void set_aside(const Path& damaged_checkpoint);

 private:
  bool input_copy_is_source() const;

  Path path_;
  Path input_file_;
  std::optional<FileLock> lock_;
  mutable std::optional<Index> kept_until_;
};

}  // namespace diracsea
