#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>
#include <utility>

#include "base/error.hpp"

namespace diracsea {
namespace {

namespace fs = std::filesystem;

constexpr mode_t kFileMode = 0666;  // the user's umask narrows it

[[noreturn]] void throw_file_error(std::string_view action, const fs::path& path, int code) {
  const bool full = code == ENOSPC || code == EDQUOT;
  throw RunError(fmt::format(
      "cannot {} {}: {}{}", action, path.string(), std::generic_category().message(code),
      full ? ". The disk is full: make room, then go on with --resume" : ""));
}

class OpenFile {
 public:
  OpenFile(const fs::path& path, int flags)
      : path_(path), descriptor_(open(path.c_str(), flags | O_CLOEXEC, kFileMode)) {
    check(descriptor_);
  }
  ~OpenFile() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;

  void append(std::string_view content) const {
    while (!content.empty()) {
      const ssize_t written = write(descriptor_, content.data(), content.size());
      if (written < 0 && errno == EINTR) continue;
      check(written);
      content.remove_prefix(written);
    }
  }

  void reserve(Index from, Index bytes) const {
    while (fallocate(descriptor_, 0, from, bytes) != 0) {
      if (errno == EINTR) continue;
      if (errno != EOPNOTSUPP && errno != ENOSYS) check(-1);
      // This file system cannot promise space; it can still say that there is none.
      std::error_code unknown;
      if (std::cmp_less(fs::space(path_, unknown).available, bytes)) {
        throw_file_error("write", path_, ENOSPC);
      }
      return;
    }
  }

  void sync() const {
    if (fsync(descriptor_) != 0 && errno != EINVAL) check(-1);
  }

  /// Network file systems report failed writes as late as this.
  void finish() { check(close(std::exchange(descriptor_, -1))); }

 private:
  void check(ssize_t result) const {
    if (result < 0) throw_file_error("write", path_, errno);
  }

  fs::path path_;
  int descriptor_;
};

}  // namespace

fs::path partial_name(const fs::path& path) { return path.string() + std::string(kPartialEnding); }

void make_folder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw_file_error("create the folder", path, error.value());
}

void remove_file(const fs::path& path) {
  std::error_code error;
  fs::remove(path, error);
  if (error) throw_file_error("remove", path, error.value());
}

std::string read_text(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

void write_file(const fs::path& path, std::string_view content, Index reserve) {
  OpenFile file(path, O_WRONLY | O_CREAT | O_TRUNC);
  file.append(content);
  if (reserve > 0) file.reserve(std::ssize(content), reserve);
  file.finish();
}

void sync_file(const fs::path& path) { OpenFile(path, O_RDONLY).sync(); }

void rename_file(const fs::path& from, const fs::path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error) throw_file_error("write", to, error.value());
}

void replace_file(const fs::path& path, std::string_view content, Sync sync) {
  const fs::path partial = partial_name(path);
  try {
    write_file(partial, content);
    if (sync == Sync::kYes) sync_file(partial);
    rename_file(partial, path);
    if (sync == Sync::kYes) sync_file(fs::absolute(path).parent_path());
  } catch (const RunError&) {
    std::error_code ignored;
    fs::remove(partial, ignored);
    throw;
  }
}

PlainName::PlainName(const fs::path& path) : name_(path) {
  constexpr std::size_t kLongest = 200;
  if (name_.size() <= kLongest && name_.find(':') == std::string::npos) return;
  folder_ = open(fs::absolute(path).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder_ >= 0) name_ = fmt::format("/proc/self/fd/{}/{}", folder_, path.filename().string());
}

PlainName::~PlainName() {
  if (folder_ >= 0) close(folder_);
}

FileLock::FileLock(const fs::path& path)
    : descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, kFileMode)) {
  if (descriptor_ < 0) throw_file_error("write in", path.parent_path(), errno);
}

FileLock::~FileLock() { close(descriptor_); }

bool FileLock::try_lock(Kind kind) {
  if (flock(descriptor_, (kind == Kind::kShared ? LOCK_SH : LOCK_EX) | LOCK_NB) == 0) return true;
  if (errno == EWOULDBLOCK || errno == EINTR) return false;
  supported_ = false;
  return true;
}

void FileLock::unlock() const { flock(descriptor_, LOCK_UN); }

}  // namespace diracsea
