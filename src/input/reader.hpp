#pragma once

#include "config/report.hpp"
#include "config/tree.hpp"
#include "input/input.hpp"
#include "input/schema.hpp"

namespace diracsea::config {

/// Reads a document without its scan, key by key, and opens no file. A faulty key keeps its
/// default. With `custom` null, a start of unknown type is accepted as a user's own.
Draft read_draft(const Node& root, const std::filesystem::path& folder,
                 const CustomStartTypes* custom, Report& report);

}  // namespace diracsea::config
