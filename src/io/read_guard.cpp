#include "io/read_guard.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <string>

namespace diracsea {
namespace {

// A sound file's structure needs far less: a fixed amount, and more in proportion to its size.
constexpr double kGuardSeconds = 20;
constexpr double kGuardSecondsPerByte = 1e-7;
constexpr double kGuardBytes = 1 << 30;
constexpr double kGuardBytesPerByte = 2;

// A signal handler may not allocate, so its message is made beforehand. It needs a stack of its
// own, because HDF5 may have used up the ordinary one.
std::string guard_message;
std::array<char, 1 << 16> guard_stack;

void end_with_guard_message(int /*signal*/) {
  constexpr int kStatusBadFile = 2;
  [[maybe_unused]] const ssize_t written =
      write(STDERR_FILENO, guard_message.data(), guard_message.size());
  _exit(kStatusBadFile);
}

}  // namespace

ReadGuard::ReadGuard(const std::filesystem::path& path, Subject subject) {
  guard_message = fmt::format(
      "error: {} is damaged: the HDF5 library crashes or hangs on it. Save or copy it again, or "
      "move it away.\n",
      path.string());
  stack_t own_stack{};
  own_stack.ss_sp = guard_stack.data();
  own_stack.ss_size = guard_stack.size();
  sigaltstack(&own_stack, &signal_stack_);
  struct sigaction action {};
  action.sa_handler = end_with_guard_message;
  action.sa_flags = SA_ONSTACK;
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT, SIGVTALRM}) {
    auto& [signal, earlier] = handlers_.emplace_back();
    signal = number;
    sigaction(number, &action, &earlier);
  }
  std::error_code unknown;
  const auto file_bytes = static_cast<double>(std::filesystem::file_size(path, unknown));
  if (subject == Subject::kValues || unknown) return;
  limit_time(kGuardSeconds + kGuardSecondsPerByte * file_bytes);
  limit_memory(kGuardBytes + kGuardBytesPerByte * file_bytes);
}

ReadGuard::~ReadGuard() {
  if (memory_limit_) setrlimit(RLIMIT_AS, &*memory_limit_);
  if (timer_) setitimer(ITIMER_VIRTUAL, &*timer_, nullptr);
  for (const auto& [number, earlier] : handlers_) sigaction(number, &earlier, nullptr);
  sigaltstack(&signal_stack_, nullptr);
}

// This timer counts only the time spent computing, so a slow disk does not run it down.
void ReadGuard::limit_time(double seconds) {
  itimerval timer{};
  timer.it_value.tv_sec = static_cast<time_t>(seconds);
  setitimer(ITIMER_VIRTUAL, &timer, &timer_.emplace());
}

void ReadGuard::limit_memory(double more_bytes) {
  rlim_t pages_in_use = 0;
  rlimit limit{};
  std::ifstream usage("/proc/self/statm");
  if (!(usage >> pages_in_use) || getrlimit(RLIMIT_AS, &limit) != 0) return;
  memory_limit_ = limit;
  const rlim_t bytes_in_use = pages_in_use * static_cast<rlim_t>(sysconf(_SC_PAGESIZE));
  limit.rlim_cur = std::min(limit.rlim_cur, bytes_in_use + static_cast<rlim_t>(more_bytes));
  setrlimit(RLIMIT_AS, &limit);
}

}  // namespace diracsea
