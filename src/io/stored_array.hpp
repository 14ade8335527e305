#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/array_part.hpp"

// Arrays in a user's files. A fault of a file is an InputError whose message, such as "ends before
// its data do", is meant to follow the name of the file or dataset.
namespace diracsea {
namespace hdf5 {
class Handle;
}

/// An array of any type of number.
struct StoredArray {
  Shape shape;
  /// Whether the first axis runs fastest in the file. `read` gives C order all the same.
  bool is_in_fortran_order = false;
  std::function<ComplexField(const ArrayPart&)> read;
  /// Throws where the file does not hold every value, without reading them.
  std::function<void()> require_whole;
};

class StoredHdf5File {
 public:
  explicit StoredHdf5File(const std::filesystem::path& path);

  bool has(const std::string& name) const;
  StoredArray array(const std::string& name) const;
  /// The shapes of all datasets, by their paths, down to a few groups deep.
  std::map<std::string, Shape> shapes() const;
  /// An attribute of the file, where it is one number.
  std::optional<double> number(const std::string& name) const;
  /// The values of an attribute of `object`, or nothing where it is not a short list of numbers.
  std::vector<double> numbers(const std::string& name, const std::string& object) const;
  /// The same for a small dataset.
  std::vector<double> numbers_in(const std::string& dataset) const;

 private:
  std::filesystem::path path_;
  std::shared_ptr<hdf5::Handle> file_;
};

/// Empty where the file is not in NumPy's .npy format.
std::optional<StoredArray> open_npy_array(const std::filesystem::path& path);

}  // namespace diracsea
