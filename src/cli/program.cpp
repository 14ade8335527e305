#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <diracsea/diracsea.hpp>
#include <set>

#include "base/error.hpp"
#include "cli/check.hpp"
#include "cli/reports.hpp"
#include "io/io_hints.hpp"
#include "io/library.hpp"
#include "lattice/vector_target.hpp"
#include "run/folder/folder.hpp"
#include "run/single_run.hpp"
#include "scan/scan.hpp"
#include "scan/scan_index.hpp"

namespace diracsea {
namespace {

constexpr int kStatusDone = 0;
constexpr int kStatusFailed = 1;
constexpr int kStatusBadInput = 2;
constexpr int kStatusStopped = 75;  // EX_TEMPFAIL: try again

/// Whether this is rank 0, judged without starting MPI. Help and templates are printed that way,
/// since some login nodes cannot start MPI.
bool is_first_launched() {
  for (const char* const name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* const rank = std::getenv(name)) return std::string_view(rank) == "0";
  }
  return true;
}

Input read_input(const Communicator& world, const Command& command, const Extensions& extensions,
                 StartFiles need, const std::optional<Origin>& origin) {
  std::optional<Input> read;
  world.together([&] {
    read.emplace(command.input, command.overrides, extensions.start_types(), need, origin);
  });
  return read.value();
}

/// The input's points that this job is about: all, or the one that `--point` names in the index.
Range points_of_job(const Communicator& world, const Command& command, const Extensions& extensions,
                    const Input& input) {
  if (!command.point) return {0, input.points()};
  if (!input.is_scan()) {
    throw InputError(fmt::format("--point needs a scan, and {} has none", command.input.string()));
  }
  Index point = 0;
  world.together([&] {
    if (world.is_root()) point = ScanIndex(command, extensions, input).point_at(*command.point);
  });
  point = world.sum(point);
  return {point, point + 1};
}

/// Shows the warnings of all these points, each only once. If the start files are needed, throws
/// InputError for those that are faulty.
void report_input(const Input& input, Range points, const InputFiles& files,
                  const FirstRun& first_run, StartFiles need, bool shows_notes, Log& log) {
  std::set<std::string> seen;
  std::vector<std::string> faults;
  for (Index point = points.begin; point < points.end; ++point) {
    RunInput run = files.described(input.point(point));
    first_run.review(run);
    for (const std::string& note : run.notes) {
      if (shows_notes && seen.insert(note).second) log.line(note);
    }
    for (const std::string& warning : run.warnings) {
      if (seen.insert(warning).second) log.warning(warning);
    }
    for (const std::string& fault : run.missing_files) {
      if (need == StartFiles::kNeeded && seen.insert(fault).second) faults.push_back(fault);
    }
  }
  if (!faults.empty()) throw InputError(fmt::format("{}", fmt::join(faults, "\n")));
  for (const std::string& warning : repeated_points(input)) log.warning(warning);
}

Outcome carry_out(const Communicator& world, const Command& command, const Extensions& extensions,
                  const Deadline& deadline, Log& log) {
  using Action = Command::Action;
  if (command.action == Action::kMistake) throw InputError(command.text);
  agree_on_vector_target(world);
  if (command.action == Action::kVersion) {
    print_version(log);
    return Outcome::kDone;
  }
  const OutputFolder folder(command.folder, command.input);
  bool goes_on = false;
  world.together([&] {
    goes_on = world.is_root() && command.existing == Existing::kResume && folder.is_taken();
  });
  const StartFiles need = world.any(goes_on) ? StartFiles::kMayBeGone : StartFiles::kNeeded;
  FirstRun first_run(world, command);
  const Input input = read_input(world, command, extensions, need, first_run.origin());
  const Range points = points_of_job(world, command, extensions, input);
  const InputFiles files(world, input, points);
  world.together([&] {
    if (!world.is_root()) return;
    report_input(input, points, files, first_run, need,
                 command.action != Action::kTable && !command.prints_input, log);
    if (command.action == Action::kTable) return;
    const IoHints checked;  // refuses a mistake now, and not at the first checkpoint
    if (command.action != Action::kRun) return;
    folder.require_usable(command.existing == Existing::kOverwrite);
  });

  Job job{command, extensions, files, first_run, deadline, tightest_node(world)};
  if (command.action == Action::kCheck) check_input(world, job, input, log);
  if (command.action == Action::kTable) print_table(command, input, log);
  if (command.is_dry_run) dry_run(world, job, input, points, log);
  if (command.action != Action::kRun || command.is_dry_run) return Outcome::kDone;
  if (command.point) return run_scan_point(world, job, input, points.begin, log);
  if (input.is_scan()) return run_scan(world, job, input, log);
  return run_one(world, job, files.described(input.point(0)), command.folder, log);
}

/// Reports an error that only this rank has met. The others may be waiting for it, so all are
/// aborted.
int fail_alone(const Communicator& world, std::string_view message) {
  Log(true).error(message);
  if (world.size() > 1) world.abort(kStatusFailed);
  return kStatusFailed;
}

int exit_status_of(const Command& command, const Extensions& extensions) {
  if (command.action == Command::Action::kPrint) {
    Log(is_first_launched()).line(command.text);
    return kStatusDone;
  }
  const bool can_stop = command.action == Command::Action::kRun && !command.is_dry_run;
  if (can_stop) catch_stop_signals();
  const Deadline deadline(command.walltime);
  start_hdf5();
  const MpiSession session;
  if (can_stop) reclaim_stop_signals();
  const Communicator world = Communicator::world();
  Log log(world.is_root());
  try {
    const Outcome outcome = carry_out(world, command, extensions, deadline, log);
    return outcome == Outcome::kDone ? kStatusDone : kStatusStopped;
  } catch (const InputError& error) {
    log.error(error.what());
    return kStatusBadInput;
  } catch (const RunError& error) {
    log.error(error.what());
    // A dry run gives status 2 for every refusal, so that a script can tell a refusal from a node
    // that cannot start MPI.
    return command.is_dry_run ? kStatusBadInput : kStatusFailed;
  } catch (const std::bad_alloc&) {
    return fail_alone(world, "out of memory; `diracsea check` tells what the run needs");
  } catch (const std::exception& error) {
    return fail_alone(world, error.what());
  }
}

/// The exit status, once a failed write to standard output is taken into account.
int status_with_output(const Command& command, int status) {
  const std::error_code error = Log::output_error();
  if (!error) return status;
  const bool is_run = command.action == Command::Action::kRun && !command.is_dry_run;
  // A run's log is not its product, and the user may close it, as `| head` does.
  const bool is_closed = error == std::errc::broken_pipe || error == std::errc::bad_file_descriptor;
  if (is_run && is_closed) return status;
  Log(true).error(
      fmt::format("cannot write to standard output: {}{}", error.message(),
                  is_run ? ". Only the log is incomplete; the run was not affected." : ""));
  return status == kStatusDone ? kStatusFailed : status;
}

}  // namespace

struct Program::Additions : Extensions {};

Program::Program() : additions_(std::make_unique<Additions>()) {}
Program::~Program() = default;
Program::Program(Program&& other) noexcept = default;
Program& Program::operator=(Program&& other) noexcept = default;

void Program::add_start(const std::string& name, const Parameters& defaults, Start start) {
  additions_->add_start(name, defaults, std::move(start));
}

void Program::add_observable(const std::string& name, Observable density) {
  additions_->add_observable(name, std::move(density));
}

int Program::main(int argc, const char* const* argv) const {
  try {
    Log::prepare_output();
    const Command command = read_command_line(argc, argv);
    return status_with_output(command, exit_status_of(command, *additions_));
  } catch (const std::exception& error) {  // from before MPI was up
    Log(true).error(error.what());
    return kStatusFailed;
  }
}

}  // namespace diracsea
