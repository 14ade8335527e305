#include "base/timing.hpp"

namespace diracsea {
namespace {

constexpr std::size_t kNoTask = kTaskNames.size();

struct Ledger {
  TaskSeconds seconds{};
  std::size_t running = kNoTask;
  std::chrono::steady_clock::time_point since;

  /// Returns the task that ran until now.
  std::size_t switch_to(std::size_t task) {
    const auto now = std::chrono::steady_clock::now();
    const std::size_t before = running;
    if (before != kNoTask) seconds[before] += std::chrono::duration<double>(now - since).count();
    running = task;
    since = now;
    return before;
  }
};

Ledger& ledger() {
  static Ledger instance;
  return instance;
}

}  // namespace

Timed::Timed(Task task) : outer_(ledger().switch_to(static_cast<std::size_t>(task))) {}

Timed::~Timed() { ledger().switch_to(outer_); }

TaskSeconds Timed::totals() {
  ledger().switch_to(ledger().running);
  return ledger().seconds;
}

}  // namespace diracsea
