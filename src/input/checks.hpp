#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "input/input.hpp"
#include "input/occupation_file.hpp"
#include "input/schema.hpp"
#include "potential/joint_potential.hpp"

namespace diracsea::config {

/// What the points of a scan share, including a cache of what is slow to load or compute.
struct Memo {
  StartFiles start_files = StartFiles::kNeeded;
  std::optional<Origin> origin;
  std::map<std::pair<std::filesystem::path, Species>, OccupationFile> tables;
  std::map<std::string, std::shared_ptr<const JointPotential>> potentials;
  std::map<std::string, double> renormalisations;
};

/// Loads a draft's tables, fills in its `auto` values, and checks its keys against each other.
/// Checks that rest on a faulty key are left out. The settings are valid only if `report` has no
/// fault.
Settings checked_settings(Draft& draft, Report& report, Memo& memo);

}  // namespace diracsea::config
