#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "fermion/charged/exact_levels.hpp"

namespace diracsea {

/// The checkpoint of another run at which a run begins, as `--from` gives it. The text of the run's
/// input records it in a comment, so every file of the run has it.
struct Origin {
  std::filesystem::path checkpoint;  // absolute
  std::string checksum;
  double time = 0;
  bool expands = false;
  double scale_factor = 1;
  double hubble = 0;
  std::optional<ExactLevels> exact_levels{};  // if that run has both fermions and gauge fields
  /// Why the checkpoint cannot be read now, or empty. The comment leaves this out.
  std::string fault{};

  /// The line `# origin: {...}`, which `origin_in` reads back.
  std::string comment() const;
};

/// The origin that the text of an input records.
std::optional<Origin> origin_in(std::string_view text);

}  // namespace diracsea
