#include "run/log/log.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <utility>

namespace diracsea {
namespace {

constexpr std::string_view kClearLine = "\r\033[K";

int first_output_errno = 0;

bool output_is_terminal() {
  const char* const terminal = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || (terminal != nullptr && std::string_view(terminal) == "dumb")) {
    return false;
  }
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  // Open MPI gives each rank a terminal even when it writes to a file itself, so ask the launcher.
  const auto output_of = [](pid_t process) {
    std::error_code unknown;
    return std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", process), unknown).string();
  };
  const std::string launcher = output_of(getppid());
  return launcher != output_of(getpid()) &&
         (launcher.starts_with("/dev/pts/") || launcher.starts_with("/dev/tty"));
}

void put_text(std::FILE* stream, std::string_view text) {
  const bool is_written =
      std::fwrite(text.data(), 1, text.size(), stream) == text.size() && std::fflush(stream) == 0;
  if (!is_written && stream == stdout && first_output_errno == 0) first_output_errno = errno;
}

}  // namespace

Log::Log(bool speaks, std::string prefix)
    : speaks_(speaks),
      prefix_(std::move(prefix)),
      live_(speaks && prefix_.empty() && output_is_terminal()) {}

void Log::prepare_output() {
  first_output_errno = 0;
  // open() returns the lowest free descriptor. As it is read-only, writes to it still fail.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) == -1) open("/dev/null", O_RDONLY);
  }
}

std::error_code Log::output_error() { return {first_output_errno, std::generic_category()}; }

Log Log::for_warnings_only() const {
  Log copy = *this;
  copy.shows_lines_ = false;
  return copy;
}

void Log::line(std::string_view text) {
  if (shows_lines_) write(false, "", text);
}

void Log::warning(std::string_view text) { write(true, "warning: ", text); }

void Log::error(std::string_view text) { write(true, "error: ", text); }

void Log::status(std::string_view text) {
  if (!live_) return;
  put_text(stdout, fmt::format("{}{}", kClearLine, text));
  status_shown_ = true;
}

void Log::write(bool is_fault, std::string_view label, std::string_view text) {
  if (!speaks_) return;
  if (std::exchange(status_shown_, false)) put_text(stdout, kClearLine);
  if (text.ends_with('\n')) text.remove_suffix(1);
  std::string whole = prefix_ + std::string(label);
  for (const char letter : text) {
    whole += letter;
    if (letter == '\n') whole += prefix_;
  }
  put_text(is_fault ? stderr : stdout, whole + '\n');
}

double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

std::string format_bytes(double bytes) {
  constexpr std::array kUnits{"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, kUnits[unit]);
}

std::string format_duration(double seconds) {
  const Index whole = std::llround(std::min(seconds, 1e15));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace diracsea
