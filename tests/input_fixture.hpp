#pragma once

#include <gtest/gtest.h>

#include "base/error.hpp"
#include "input_files.hpp"
#include "scalar/starts/custom.hpp"
#include "scalar/starts/file.hpp"
#include "scalar/starts/noise.hpp"
#include "scalar/starts/vortices.hpp"
#include "scalar/starts/waves.hpp"

namespace diracsea {

using Words = std::vector<std::string>;

inline constexpr std::string_view kCleanInput = R"(lattice:
  size: [32, 10]
  spacing: 0.5
time: {end: 4, step: 0.05}
seed: 1000
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    - {type: wave, mode: [1, 0], value: 0.1}
    - {type: wave, mode: [0, 2], value: 0.1}
fermions:
  coupling: 0.25
  flavours: 2
  discretisation: wilson
  back_reaction: false
)";

/// The clean input with each `from` replaced.
inline std::string edited_input(const std::vector<std::pair<std::string, std::string>>& edits) {
  std::string text(kCleanInput);
  for (const auto& [from, to] : edits) {
    EXPECT_NE(text.find(from), std::string::npos) << from;
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
      text.replace(at, from.size(), to);
    }
  }
  return text;
}

class InputTest : public testing::Test, public InputFolder {
 protected:
  RunInput run_with(const Words& overrides) const { return read(kCleanInput, overrides).point(0); }

  std::string refusal(std::string_view text, const Words& overrides = {}) const {
    try {
      read(text, overrides);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }
  static void expect_parts(const std::string& message, const Words& parts) {
    for (const std::string& part : parts) {
      EXPECT_NE(message.find(part), std::string::npos) << "no '" << part << "' in: " << message;
    }
  }
  static void expect_one_fault(const std::string& message, const Words& parts) {
    expect_parts(message, parts);
    EXPECT_EQ(message.find("mistakes:"), std::string::npos) << message;
  }
};

}  // namespace diracsea
