#include "io/file_lock.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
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

}  // namespace

FileLock::FileLock(const std::filesystem::path& path)
    : descriptor_(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666)) {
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

void FileLock::unlock() const {
  set_record_lock(descriptor_, F_UNLCK);
  flock(descriptor_, LOCK_UN);
}

}  // namespace diracsea
