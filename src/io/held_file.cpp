#include "io/held_file.hpp"

#include "io/hdf5.hpp"
#include "io/read_guard.hpp"

namespace diracsea {

HeldFile::HeldFile(std::filesystem::path path) : path_(std::move(path)) {
  try {
    const ReadGuard guard(path_);
    hdf5::held_files().emplace(path_, hdf5::open_to_read(path_));
  } catch (const hdf5::Error& error) {
    hdf5::throw_unreadable(path_, error);
  }
}

HeldFile::~HeldFile() { hdf5::held_files().erase(path_); }

}  // namespace diracsea
