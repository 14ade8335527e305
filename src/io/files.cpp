#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>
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

bool means_absent(const std::error_code& error) {
  return error == std::errc::no_such_file_or_directory || error == std::errc::not_a_directory;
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
      // This file system cannot reserve space, but we can still ask how much is free.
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

  /// Closes the file. A network file system may report a failed write only now.
  void finish() { check(close(std::exchange(descriptor_, -1))); }

 private:
  void check(ssize_t result) const {
    if (result < 0) throw_file_error("write", path_, errno);
  }

  fs::path path_;
  int descriptor_;
};

}  // namespace

fs::path partial_name(const fs::path& path) {
  std::random_device draw;
  return fs::path(path).replace_extension(
      fmt::format(".{:08x}{:08x}{}{}", draw(), draw(), path.extension().string(), kPartialEnding));
}

void throw_unavailable(const fs::path& path, std::string_view reason) {
  throw RunError(
      fmt::format("cannot read {} now: {}. It is left as it is; try again when it can "
                  "be read.",
                  path.string(), reason));
}

bool is_present(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::symlink_status(path, error);
  if (error && !means_absent(error)) throw_unavailable(path, error.message());
  return fs::exists(status);
}

std::vector<fs::path> entries_in_folder(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    entries.push_back(entry->path());
  }
  if (error && !means_absent(error)) throw_unavailable(folder, error.message());
  return entries;
}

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
  if (!is_present(path)) return "";
  const ReadOnlyFile file(path);
  std::string text(file.size(), '\0');
  text.resize(file.read(0, text));
  return text;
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

ReadOnlyFile::ReadOnlyFile(const fs::path& path)
    : path_(path), descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) throw_unavailable(path, std::generic_category().message(errno));
}

ReadOnlyFile::~ReadOnlyFile() { close(descriptor_); }

Index ReadOnlyFile::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) {
    throw_unavailable(path_, std::generic_category().message(errno));
  }
  return status.st_size;
}

Index ReadOnlyFile::read(Index offset, std::span<char> bytes) const {
  Index done = 0;
  while (done < std::ssize(bytes)) {
    const ssize_t count = pread(descriptor_, &bytes[done], bytes.size() - done, offset + done);
    if (count == 0) break;
    if (count < 0 && errno != EINTR) {
      throw_unavailable(path_, std::generic_category().message(errno));
    }
    if (count > 0) done += count;
  }
  return done;
}

bool ReadOnlyFile::has_writer() const {
  if (flock(descriptor_, LOCK_SH | LOCK_NB) != 0) return errno == EWOULDBLOCK;
  flock(descriptor_, LOCK_UN);
  return false;
}

}  // namespace diracsea
