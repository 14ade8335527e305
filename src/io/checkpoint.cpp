#include "io/checkpoint.hpp"

#include <sstream>

#include "io/checksum.hpp"

namespace diracsea {
namespace {

constexpr const char* kStateGroup = "state";
// The input is judged before the fields are read, so it has a checksum of its own.
constexpr const char* kInputChecksum = "input_checksum";

Index input_checksum(const std::string& input) {
  Checksum sum;
  sum.add_text("input", input);
  return static_cast<Index>(sum.value());
}

/// The root's names, on every rank.
std::set<std::string> shared_names(const Communicator& ranks, const std::set<std::string>& own) {
  std::string text;
  for (const std::string& name : own) text += name + '\n';
  ranks.broadcast(text);
  std::set<std::string> names;
  std::istringstream lines(text);
  for (std::string name; std::getline(lines, name);) names.insert(name);
  return names;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Communicator& ranks,
                      const CheckpointHeader& header, const std::vector<SharedArray>& fields,
                      const std::string& input, const Results& results) {
  Document document;
  document.input = input;
  document.integers = {{"steps", header.steps}, {kInputChecksum, input_checksum(input)}};
  document.reals = {{"time", header.time}};
  document.arrays = results.arrays();
  for (const auto& [name, values] : header.numbers) {
    document.arrays[name] = {{std::ssize(values)}, values};
  }
  write_shared_file(ranks, path, document, fields);
}

Results read_checkpoint(
    const std::filesystem::path& path, const Communicator& ranks,
    const std::function<std::vector<SharedArray>(const CheckpointHeader&)>& choose) {
  Document document;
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
    document = read_document(path, {groups.begin(), groups.end()});
    results = Results(document.arrays);
    for (const auto& [name, array] : document.arrays) {
      if (!results.arrays().contains(name)) numbers.insert(name);
    }
  });

  const auto from_root = [&](auto value) { return ranks.sum(ranks.is_root() ? value : 0); };
  const auto steps = document.integers.find("steps");
  const auto time = document.reals.find("time");
  CheckpointHeader header{.steps = from_root(steps == document.integers.end() ? 0 : steps->second),
                          .time = from_root(time == document.reals.end() ? 0 : time->second),
                          .format = from_root(document.format),
                          .fields = shared_names(ranks, fields)};
  for (const std::string& name : shared_names(ranks, numbers)) {
    std::vector<double>& values = header.numbers[name];
    if (ranks.is_root()) values = document.arrays.at(name).values;
    ranks.broadcast(values);
  }
  read_shared_file(ranks, path, document, choose(header));
  return results;
}

std::string checkpoint_input(const std::filesystem::path& path) {
  Document header = read_document(path, {});
  if (header.integers[kInputChecksum] != input_checksum(header.input)) {
    throw DamagedFile("the checksum of its input does not match");
  }
  return header.input;
}

}  // namespace diracsea
