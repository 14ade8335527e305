#pragma once

#include <optional>
#include <string>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/held_file.hpp"
#include "run/command_line.hpp"
#include "run/log/log.hpp"

namespace diracsea {

/// The run from whose checkpoint a branch begins. It may still be running, and is only ever read.
class FirstRun {
 public:
  /// Collective. Finds the checkpoint that --from names, or that the output folder records as its
  /// origin. It stays open, so it can be read even if the first run removes it. Throws InputError
  /// if --from names no checkpoint, or if the branch could change the first run's files.
  FirstRun(const Communicator& ranks, const Command& command);

  /// Empty where the job is no branch.
  const std::optional<Origin>& origin() const { return origin_; }
  /// On the root. Throws InputError for what a branch cannot change, and adds warnings and notes.
  void review(RunInput& run) const;
  /// Collective. Puts a new system in the checkpoint's state.
  void start(System& system, Log& log) const;
  /// Closes the checkpoint. A removed file keeps its disk space for as long as it is open.
  void let_go() { held_.reset(); }

 private:
  void find(const Command& command);
  void open_named(const Command& command);
  void open_recorded(const Origin& recorded);
  /// Throws DamagedFile, also where the file is gone.
  Origin open(const std::filesystem::path& checkpoint);

  std::optional<Origin> origin_;
  std::string input_;  // of the first run; empty where its checkpoint is not read
  std::string warning_;
  std::optional<HeldFile> held_;
};

}  // namespace diracsea
