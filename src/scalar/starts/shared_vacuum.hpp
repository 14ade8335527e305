#pragma once

#include <vector>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// `walls` and `bubbles` each bring their own vacuum, so two of them may add up to a field that is
/// no vacuum anywhere. This warns of that. `terms` are all those of one field, and have passed
/// their own checks. `context` is that of the last.
void check_shared_vacuum(const std::vector<ScalarStart>& terms, const TermContext& context);

}  // namespace diracsea
