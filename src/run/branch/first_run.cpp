#include "run/branch/first_run.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "gravity/background.hpp"
#include "input/changes.hpp"
#include "run/branch/branch_rules.hpp"
#include "run/branch/separation.hpp"
#include "run/folder/folder.hpp"
#include "run/folder/review.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;

/// A running job may remove a checkpoint between our listing and our opening it.
constexpr int kMostOpenings = 100;

fs::path full_path(const fs::path& path) {
  std::error_code error;
  const fs::path full = fs::weakly_canonical(fs::absolute(path), error);
  if (error) throw_unavailable(path, error.message());
  return full.has_filename() ? full : full.parent_path();
}

/// If `folder` is called `checkpoints`, the run that it belongs to. It may be a link to another
/// disk.
std::optional<fs::path> owner_of(const fs::path& folder) {
  const fs::path run = folder.parent_path();
  if (OutputFolder(run, {}).checkpoint_folder() != folder) return std::nullopt;
  return full_path(run);
}

/// Throws InputError if the command would write to the run that has this checkpoint.
void require_first_run_safe(const fs::path& checkpoint, const Command& command) {
  if (command.action != Command::Action::kRun) return;
  const OutputFolder branch(command.folder, command.input);
  // The checkpoint may have been named through a link that lies outside its run.
  for (const fs::path& name : {checkpoint, full_path(checkpoint)}) {
    if (const auto run = owner_of(name.parent_path())) require_separate({*run, {}}, branch);
  }
  branch.require_to_spare(checkpoint);
}

/// What `--from` names.
struct NamedSource {
  explicit NamedSource(const fs::path& typed) {
    fs::path path = fs::absolute(typed);
    if (!path.has_filename()) path = path.parent_path();
    std::error_code unknown;
    if (fs::is_directory(path, unknown)) {
      run = owner_of(path).value_or(full_path(path));
      return;
    }
    run = owner_of(path.parent_path());
    file = run ? OutputFolder(*run, {}).checkpoint_folder() / path.filename() : full_path(path);
  }

  /// Whether this is the named checkpoint, or one of the named run. Only paths are compared, so it
  /// works also when the first run has been removed.
  bool includes(const fs::path& checkpoint) const {
    return file == checkpoint ||
           file.value_or(run.value_or("")) == owner_of(checkpoint.parent_path());
  }

  std::optional<fs::path> run;
  std::optional<fs::path> file;
};

fs::path newest_checkpoint_in(const OutputFolder& run, const std::string& typed) {
  if (run.holds_scan()) {
    throw InputError(fmt::format("--from: {} holds a scan; name one of its points, such as {}",
                                 typed, (fs::path(typed) / OutputFolder::point_name(0)).string()));
  }
  const std::vector<fs::path> files = run.checkpoints();
  if (!files.empty()) return files.front();
  run.require_reachable();
  throw InputError(fmt::format(
      "--from: {} holds no {}", typed,
      run.holds_run() ? "checkpoint. For the scalars alone, a snapshot can be a `file` start."
                      : "run"));
}

/// The origin that the run or scan in this folder has recorded. A run that has no results yet may
/// be given another origin with --from.
std::optional<Origin> recorded_origin(const OutputFolder& folder, const Command& command) {
  for (const OutputFolder& point : folder.points()) {
    if (const auto text = stored_input(point)) return origin_in(*text);
  }
  if (const auto text = stored_input(folder)) return origin_in(*text);
  if (!folder.holds_scan() && !command.first_run.empty()) return std::nullopt;
  return origin_in(read_text(folder.input_copy()));
}

std::string damage_of(const fs::path& checkpoint, const DamagedFile& error) {
  return fmt::format(
      "--from: {} is damaged, or no checkpoint: {}. Name another one, such as an earlier file of "
      "its folder.",
      checkpoint.string(), error.what());
}

}  // namespace

FirstRun::FirstRun(const Communicator& ranks, const Command& command) {
  for (int tries = 1;; ++tries) {
    ranks.together([&] {
      if (ranks.is_root()) find(command);
    });
    std::string record = origin_ ? origin_->comment() : "";
    std::string fault = origin_ ? origin_->fault : "";
    for (std::string* const text : {&record, &fault, &input_}) ranks.broadcast(*text);
    origin_ = origin_in(record);
    if (!origin_) return;
    origin_->fault = fault;
    if (input_.empty()) return;
    try {
      ranks.together([&] {
        if (!ranks.is_root()) held_.emplace(origin_->checkpoint);
      });
      return;
    } catch (const RunError& error) {
      if (tries < kMostOpenings) continue;
      throw RunError(fmt::format("--from: not every rank can open {}: {}",
                                 origin_->checkpoint.string(), error.what()));
    }
  }
}

void FirstRun::find(const Command& command) {
  origin_.reset();
  input_.clear();
  held_.reset();
  const OutputFolder folder(command.folder, command.input);
  std::optional<Origin> recorded;
  if ((command.existing == Existing::kResume || command.point) && folder.is_taken()) {
    recorded = recorded_origin(folder, command);
  }
  const bool is_named = !command.first_run.empty();
  if (!recorded || (is_named && !NamedSource(command.first_run).includes(recorded->checkpoint))) {
    if (is_named) open_named(command);
  } else if (folder.checkpoints().empty()) {
    open_recorded(*recorded);
  } else {
    origin_ = recorded;
    origin_->fault = "the run's checkpoints were removed while it was starting; put them back";
  }
  if (origin_ && held_) require_first_run_safe(origin_->checkpoint, command);
}

void FirstRun::open_named(const Command& command) {
  const std::string typed = command.first_run;
  if (!is_present(typed))
    throw InputError(fmt::format("--from: there is no run or checkpoint {}", typed));
  const NamedSource source(typed);
  const OutputFolder run(source.run.value_or(""), {});
  for (int tries = 1; !origin_; ++tries) {
    const fs::path file = source.file ? *source.file : newest_checkpoint_in(run, typed);
    try {
      origin_ = open(file);
    } catch (const DamagedFile& error) {
      if (is_present(file) || tries == kMostOpenings) throw InputError(damage_of(file, error));
    }
  }
  if (source.file) return;
  const std::optional<RunSummary> summary = read_summary(run.results());
  if (!summary) return;
  if (!summary->finished) {
    warning_ = fmt::format("the run in {} has not ended; its newest checkpoint is at t = {:g}",
                           typed, origin_->time);
  } else if (summary->steps > OutputFolder::steps_of(origin_->checkpoint)) {
    warning_ = fmt::format("the run in {} went on after its last checkpoint, at t = {:g}", typed,
                           origin_->time);
  }
}

void FirstRun::open_recorded(const Origin& recorded) {
  origin_ = recorded;
  std::string trouble = "holds another state now";
  try {
    if (open(recorded.checkpoint).checksum == recorded.checksum) return;
  } catch (const std::runtime_error& error) {
    std::error_code unknown;
    trouble = fs::exists(recorded.checkpoint, unknown)
                  ? fmt::format("cannot be read ({})", error.what())
                  : "is gone";
  }
  input_.clear();
  held_.reset();
  origin_->fault = fmt::format(
      "this run begins at t = {:g} from {}, which {}. Put it back, or give a copy of it to --from.",
      recorded.time, recorded.checkpoint.string(), trouble);
}

Origin FirstRun::open(const fs::path& checkpoint) {
  held_.emplace(checkpoint);
  const std::vector<std::string> names = dataset_paths(checkpoint);
  const auto is_field = [](const std::string& name) {  // a run of gauge fields needs no scalar
    return name == "state/phi" || name.starts_with("state/gauge/");
  };
  if (std::ranges::none_of(names, is_field)) {
    throw InputError(fmt::format(
        "--from: {} is no checkpoint. Name a run's folder, or a file in its checkpoints/. For the "
        "scalars alone, a snapshot can be a `file` start.",
        checkpoint.string()));
  }
  FileContents contents = read_contents(checkpoint, {group_of(kBackgroundPath)});
  input_ = checkpoint_input(checkpoint);
  Origin origin{.checkpoint = checkpoint,
                .checksum = fmt::format(
                    "{:016x}", static_cast<std::uint64_t>(contents.integers[kChecksumName])),
                .time = contents.reals["time"],
                .expands = contents.arrays.contains(kBackgroundPath)};
  if (origin.expands) {
    origin.scale_factor = contents.arrays[kBackgroundPath].values.at(0);
    origin.hubble = contents.arrays[kBackgroundPath].values.at(1);
  }
  if (const Settings first = settings_in(input_);
      first.has_fermions() && !first.gauge.groups.empty()) {
    origin.exact_levels =
        ExactLevels{.vacuum = first.fermion_start.vacuum == Vacuum::kExact,
                    .particles = first.output.particles == ParticleLevels::kExact};
  }
  return origin;
}

void FirstRun::review(RunInput& run) const {
  if (!origin_ || input_.empty()) return;
  run.notes.push_back(
      fmt::format("{:<12}{}, at t = {:g}", "origin", origin_->checkpoint.string(), origin_->time));
  if (!warning_.empty()) run.warnings.push_back(warning_);
  review_branch(input_, run);
}

void FirstRun::start(System& system, Log& log) const {
  const fs::path checkpoint = origin_.value_or(Origin()).checkpoint;
  try {
    for (const std::string& remark : system.branch(checkpoint, settings_in(input_)))
      log.line(remark);
  } catch (const DamagedFile& error) {
    throw InputError(damage_of(checkpoint, error));
  }
}

}  // namespace diracsea
