#include "io/file_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <mntent.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <sstream>
#include <string_view>
#include <system_error>

#include "base/error.hpp"

namespace diracsea {
namespace {

enum class LockAnswer { kHeld, kBusy, kUnsupported };

LockAnswer answer_of(int result) {
  if (result == 0) return LockAnswer::kHeld;
  const bool is_busy = errno == EWOULDBLOCK || errno == EACCES || errno == EINTR;
  return is_busy ? LockAnswer::kBusy : LockAnswer::kUnsupported;
}

LockAnswer set_record_lock(int descriptor, int type) {
  struct flock whole_file {};
  whole_file.l_type = static_cast<short>(type);
  whole_file.l_whence = SEEK_SET;
  return answer_of(fcntl(descriptor, F_SETLK, &whole_file));
}

/// With these a file system grants locks without telling the other nodes, or grants none.
constexpr std::array<std::string_view, 9> kLocalLockOptions{
    "localflock",  "noflock",                                                 // Lustre
    "nolock",      "local_lock=all", "local_lock=flock", "local_lock=posix",  // NFS
    "localflocks",                                                            // GFS2, OCFS2
    "nobrl",       "nolocks"};                                                // SMB

/// The options of the mount that holds `file`: the deepest, and the last of those at one place.
std::string mount_options(const std::filesystem::path& file,
                          const std::filesystem::path& mount_table) {
  const std::unique_ptr<FILE, int (*)(FILE*)> table(setmntent(mount_table.c_str(), "r"), endmntent);
  std::string options;
  std::size_t longest = 0;
  while (const mntent* const mount = table ? getmntent(table.get()) : nullptr) {
    const std::filesystem::path place = mount->mnt_dir;
    const bool holds_file = std::ranges::mismatch(place, file).in1 == place.end();
    if (!holds_file || place.native().size() < longest) continue;
    longest = place.native().size();
    options = mount->mnt_opts;
  }
  return options;
}

}  // namespace

FileLock::FileLock(const std::filesystem::path& path)
    : path_(path), descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
  if (descriptor_ >= 0) return;
  const std::string reason = std::generic_category().message(errno);
  throw RunError(fmt::format("cannot write in {}: {}", path.parent_path().string(), reason));
}

FileLock::~FileLock() { close(descriptor_); }

bool FileLock::try_lock(Kind kind) {
  const auto take_flock = [&] {
    return answer_of(flock(descriptor_, (kind == Kind::kShared ? LOCK_SH : LOCK_EX) | LOCK_NB));
  };
  const int type = kind == Kind::kShared ? F_RDLCK : F_WRLCK;
  if (take_flock() == LockAnswer::kBusy) return false;
  LockAnswer answer = set_record_lock(descriptor_, type);
  if (answer == LockAnswer::kBusy) {
    // On NFS and Lustre the two are one kind of lock, so our own flock may be what is in the way.
    flock(descriptor_, LOCK_UN);
    answer = set_record_lock(descriptor_, type);
    if (answer == LockAnswer::kBusy) return false;
    take_flock();
  }
  supported_ = answer == LockAnswer::kHeld;
  return true;
}

std::string FileLock::weakness() const {
  if (!supported_) return "has no locks";
  std::error_code unknown;
  const std::string option =
      local_lock_option(std::filesystem::canonical(path_, unknown), "/proc/self/mounts");
  if (option.empty()) return "";
  return fmt::format("is mounted with `{}`, so some or all of its locks hold on one node only",
                     option);
}

std::string local_lock_option(const std::filesystem::path& file,
                              const std::filesystem::path& mount_table) {
  std::istringstream options(mount_options(file, mount_table));
  for (std::string option; std::getline(options, option, ',');) {
    if (std::ranges::count(kLocalLockOptions, option) > 0) return option;
  }
  return "";
}

void FileLock::unlock() const {
  set_record_lock(descriptor_, F_UNLCK);
  flock(descriptor_, LOCK_UN);
}

}  // namespace diracsea
