#include "run/stopping.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>

#include "run/log/log.hpp"

namespace diracsea {
namespace {

// Any of MPI's threads may run the handler.
std::atomic<bool> stop_signalled = false;
static_assert(std::atomic<bool>::is_always_lock_free);

constexpr std::array kIgnorable{SIGUSR2, SIGXCPU, SIGHUP};
constinit std::optional<std::array<bool, kIgnorable.size()>> were_ignored;

constexpr double kSafetyFactor = 2;

}  // namespace

void note_ignored_signals() {
  if (were_ignored) return;
  auto& ignored = were_ignored.emplace();
  for (std::size_t i = 0; i < kIgnorable.size(); ++i) {
    struct sigaction inherited {};
    sigaction(kIgnorable[i], nullptr, &inherited);
    ignored[i] = inherited.sa_handler == SIG_IGN;
  }
}

void catch_stop_signals() {
  stop_signalled = false;
  reclaim_stop_signals();
}

void reclaim_stop_signals() {
  note_ignored_signals();
  struct sigaction action {};
  action.sa_handler = [](int) { stop_signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGUSR1, SIGTERM, SIGINT}) sigaction(number, &action, nullptr);
  struct sigaction ignore {};
  ignore.sa_handler = SIG_IGN;
  for (std::size_t i = 0; i < kIgnorable.size(); ++i) {
    sigaction(kIgnorable[i], were_ignored && (*were_ignored)[i] ? &ignore : &action, nullptr);
  }
  // With these ignored, a closed pipe or a limit on file size makes one write fail, and does not
  // kill the process.
  for (const int number : {SIGPIPE, SIGXFSZ}) sigaction(number, &ignore, nullptr);
}

std::string describe_stop(StopReason reason) {
  if (reason == StopReason::kWalltime) return "ahead of --walltime";
  return reason == StopReason::kStopFile ? "on the STOP file" : "on a signal";
}

Deadline::Deadline(std::optional<double> limit) : limit_(limit), start_(wall_seconds()) {}

void Deadline::note_set_up(double seconds) { set_up_ = std::max(set_up_, seconds); }

void Deadline::note_stretch(double seconds) { stretch_ = std::max(stretch_, seconds); }

void Deadline::note_checkpoint(double seconds, double bytes) {
  checkpoint_ = std::max(checkpoint_, seconds);
  checkpoint_bytes_ = std::max(checkpoint_bytes_, bytes);
}

bool Deadline::is_near(double checkpoint_bytes) const {
  if (!limit_) return false;
  constexpr double kSlowDisk = 20e6;  // bytes a second
  const double checkpoint = has_timed_checkpoint()
                                ? checkpoint_ * std::max(checkpoint_bytes / checkpoint_bytes_, 1.0)
                                : std::min(1 + checkpoint_bytes / kSlowDisk, *limit_ / 4);
  return leaves_less_than(stretch_ + checkpoint);
}

bool Deadline::bars_another_run() const {
  return limit_ && leaves_less_than(set_up_ + stretch_ + checkpoint_);
}

bool Deadline::leaves_less_than(double seconds) const {
  // The launcher takes time to start and end the program, which our clock does not see.
  const double slack = 0.5 + std::min(*limit_ / 100, 60.0);
  return wall_seconds() - start_ + kSafetyFactor * seconds + slack > *limit_;
}

StopReason requested_stop(const Communicator& ranks,
                          const std::vector<std::filesystem::path>& stop_files) {
  StopReason reason = StopReason::kNone;
  for (const auto& file : stop_files) {
    std::error_code unknown;
    if (ranks.is_root() && std::filesystem::exists(file, unknown)) reason = StopReason::kStopFile;
  }
  if (stop_signalled) reason = StopReason::kSignal;
  return static_cast<StopReason>(static_cast<int>(ranks.max(static_cast<int>(reason))));
}

}  // namespace diracsea
