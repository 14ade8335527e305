#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/key.hpp"
#include "potential/model.hpp"

namespace diracsea {

using PotentialModel = decltype(ScalarModel::potential);

/// A value of `scalar.potential.type`, with the defaults that it brings.
struct PotentialType {
  std::string name;
  std::string_view help;
  PotentialModel defaults;
  /// A key that implies this type where `type` is left out.
  std::string_view telling_key;
};

/// In the order of the variant.
const std::vector<PotentialType>& potential_types();

/// The keys of the type that `potential` holds, `type` first.
config::Keys potential_keys(PotentialModel& potential);

}  // namespace diracsea
