#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace diracsea {

// InputError and RunError must be thrown by all ranks of a run at the same point. The ranks then
// stay in step, and a scan can go on to its next point. Wrap code that may fail on some ranks only
// in Communicator::together, which passes the error to the others. Any other exception aborts the
// job.

/// The user's input or command line is wrong: exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  /// An error in one key of the input, such as `time.step`. The message is "key: reason".
  InputError(const std::string& key, const std::string& reason)
      : runtime_error(key + ": " + reason), key_size_(key.size()) {}

  /// Empty if the error is not about one key.
  std::string_view key() const { return {what(), key_size_}; }
  std::string_view reason() const { return what() + (key_size_ == 0 ? 0 : key_size_ + 2); }

 private:
  std::size_t key_size_ = 0;
};

/// The run cannot go on: exit status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace diracsea
