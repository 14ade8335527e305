#pragma once

#include <string>

namespace diracsea::config {

/// The manual's tables of keys and of limits, in Markdown.
std::string key_reference();

}  // namespace diracsea::config
