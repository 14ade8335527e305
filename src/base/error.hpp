#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace diracsea {

// Every rank of a run throws these two together, so a scan can go on to its next point. An error
// that only some ranks may meet goes through Communicator::together. Any other exception aborts
// the job.

/// The user's input or command line is wrong: exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
  /// A fault of one dotted key of the input. `what` is "key: reason".
  InputError(const std::string& key, const std::string& reason)
      : runtime_error(key + ": " + reason), key_size_(key.size()) {}

  /// Empty where the thrower named none.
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
