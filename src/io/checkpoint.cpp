#include "io/checkpoint.hpp"

#include <algorithm>
#include <sstream>

#include "io/checksum.hpp"
#include "io/hdf5.hpp"

namespace diracsea {
namespace {

constexpr const char* kStateGroup = "state";
// The input is used before the fields are read, so it has a checksum of its own.
constexpr const char* kInputChecksum = "input_checksum";

Index input_checksum(const std::string& input) {
  Checksum sum;
  sum.add_text("input", input);
  return static_cast<Index>(sum.value());
}

/// Gives every rank the root's set of names.
std::set<std::string> shared_names(const Communicator& ranks, const std::set<std::string>& own) {
  std::string text;
  for (const std::string& name : own) text += name + '\n';
  ranks.broadcast(text);
  std::set<std::string> names;
  std::istringstream lines(text);
  for (std::string name; std::getline(lines, name);) names.insert(name);
  return names;
}

/// A field that the run does not need must still be read for the checksum. The ranks divide the
/// work along its longest axis.
SharedArray field_to_check(const std::filesystem::path& path, const Communicator& ranks,
                           const std::string& name) {
  std::vector<double> form;  // the shape, then the bytes of a number
  read_on_root(ranks, [&] {
    try {
      const hdf5::Handle dataset = hdf5::open_dataset(*hdf5::open_to_read(path), name);
      const Shape shape = hdf5::dataset_shape(*dataset);
      if (shape.empty()) throw DamagedFile("/" + name + " is not an array");
      form.assign(shape.begin(), shape.end());
      form.push_back(H5Tget_size(*hdf5::Handle(H5Dget_type(*dataset))) == 4 ? 4 : 8);
    } catch (const hdf5::Error& error) {
      hdf5::throw_unreadable(path, error);
    }
  });
  ranks.broadcast(form);
  SharedArray array;
  array.name = name;
  array.bytes_per_real = static_cast<int>(form.back());
  array.shape.assign(form.begin(), form.end() - 1);
  array.part = {Shape(array.shape.size()), array.shape};
  const auto axis = std::ranges::max_element(array.shape) - array.shape.begin();
  const Range share = share_of(array.shape[axis], ranks.size(), ranks.rank());
  array.part.origin[axis] = share.begin;
  array.part.extent[axis] = share.count();
  return array;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Communicator& ranks,
                      const CheckpointHeader& header, const std::vector<SharedArray>& fields,
                      const std::string& input, const Results& results) {
  FileContents contents;
  contents.input = input;
  contents.integers = {{"steps", header.steps}, {kInputChecksum, input_checksum(input)}};
  contents.reals = {{"time", header.time}};
  contents.arrays = results.arrays();
  for (const auto& [name, values] : header.numbers) {
    contents.arrays[name] = {{std::ssize(values)}, values};
  }
  write_shared_file(ranks, path, contents, fields);
}

Results read_checkpoint(
    const std::filesystem::path& path, const Communicator& ranks,
    const std::function<std::vector<SharedArray>(const CheckpointHeader&)>& choose) {
  FileContents contents;
  Results results;
  std::set<std::string> fields;
  std::set<std::string> numbers;
  read_on_root(ranks, [&] {
    std::set<std::string> groups;
    for (const std::string& name : dataset_paths(path)) {
      const std::string group = group_of(name);
      if (group == kStateGroup) fields.insert(name);
      if (group != kStateGroup && !group.empty()) groups.insert(group);
    }
    contents = read_contents(path, {groups.begin(), groups.end()});
    results = Results(contents.arrays);
    for (const auto& [name, array] : contents.arrays) {
      if (!results.arrays().contains(name)) numbers.insert(name);
    }
  });

  const auto from_root = [&](auto value) { return ranks.sum(ranks.is_root() ? value : 0); };
  const auto steps = contents.integers.find("steps");
  const auto time = contents.reals.find("time");
  CheckpointHeader header{.steps = from_root(steps == contents.integers.end() ? 0 : steps->second),
                          .time = from_root(time == contents.reals.end() ? 0 : time->second),
                          .format = from_root(contents.format),
                          .fields = shared_names(ranks, fields)};
  for (const std::string& name : shared_names(ranks, numbers)) {
    std::vector<double>& values = header.numbers[name];
    if (ranks.is_root()) values = contents.arrays.at(name).values;
    ranks.broadcast(values);
  }
  std::vector<SharedArray> arrays = choose(header);
  for (const std::string& name : header.fields) {
    if (std::ranges::find(arrays, name, &SharedArray::name) != arrays.end()) continue;
    arrays.push_back(field_to_check(path, ranks, name));
  }
  read_shared_file(ranks, path, contents, arrays);
  return results;
}

std::string checkpoint_input(const std::filesystem::path& path) {
  FileContents header = read_contents(path, {});
  if (header.integers[kInputChecksum] != input_checksum(header.input)) {
    throw DamagedFile("the checksum of its input does not match");
  }
  return header.input;
}

}  // namespace diracsea
