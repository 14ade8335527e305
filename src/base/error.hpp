#pragma once

#include <stdexcept>

namespace diracsea {

// Every rank of a run throws these two together, so a scan can go on to its next point. An error
// that only some ranks may meet goes through Communicator::together. Any other exception aborts
// the job.

/// The user's input or command line is wrong: exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The run cannot go on: exit status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace diracsea
