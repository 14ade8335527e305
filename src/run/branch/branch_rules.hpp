#pragma once

#include <string>

#include "input/input.hpp"

namespace diracsea {

/// Compares a branch with the input of its first run. Throws InputError for each key whose change
/// would leave the stored state without a meaning. Adds the other changes to the run's notes, and
/// to its warnings those that have no effect or leave something behind.
void review_branch(const std::string& first_input, RunInput& run);

}  // namespace diracsea
