// libFuzzer targets for inputs and --set words; DIRACSEA_FUZZ names one. Whatever is
// accepted must keep the reader's promises, and all else must be refused in the ordinary way.

#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "../input_files.hpp"
#include "base/error.hpp"
#include "config/text.hpp"
#include "input/changes.hpp"

namespace diracsea {
namespace {

void insist(bool holds, std::string_view promise, std::string_view text) {
  if (holds) return;
  std::cerr << "broken promise: " << promise << '\n' << text << '\n';
  std::abort();
}

void fuzz_input(std::string_view text, const std::vector<std::string>& overrides) {
  static const InputFolder folder;
  static const InputFolder elsewhere;
  std::optional<Input> input;
  try {
    input = folder.read(text, overrides);
  } catch (const InputError& error) {
    insist(*error.what() != 0, "a refusal has a message", text);
    return;
  }
  const Index last = input->points() - 1;
  const RunInput run = input->point(last);
  insist(elsewhere.read(run.text).text() == run.text, "a run's text reads back", run.text);
  insist(physics_changes(run.text, run.text).empty(), "a run may be resumed", run.text);
  insist(elsewhere.read(input->text()).point(last).text == run.text, "a scan's text reads back",
         input->text());
}

void fuzz_overrides(std::string_view lines) {
  const std::vector<std::string_view> words = config::split(lines, '\n');
  fuzz_input(
      "{lattice: {size: [8, 8]}, time: {end: 1}, scalar: {initial: [{type: homogeneous}]}, "
      "scan: {seed: [1, 2], fermions.ensemble: [{pairs: 1}]}}",
      {words.begin(), words.end()});
}

}  // namespace
}  // namespace diracsea

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const chosen = std::getenv("DIRACSEA_FUZZ");
  const std::string_view target = chosen == nullptr ? "input" : chosen;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (target == "set") {
    diracsea::fuzz_overrides(bytes);
  } else {
    diracsea::fuzz_input(bytes, {});
  }
  return 0;
}
