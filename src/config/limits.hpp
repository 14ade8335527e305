#pragma once

#include <cstddef>

#include "lattice/geometry.hpp"

// Bounds far above real use. They keep a refusal quick and all index arithmetic within 64 bits.
namespace diracsea::config {

constexpr std::size_t kMaxInputBytes = 4 << 20;
constexpr std::size_t kMaxTableBytes = 16 << 20;
constexpr Index kMaxTableRows = 200'000;
constexpr std::size_t kMaxNesting = 32;
/// Keys and values of one document, with its aliases expanded.
constexpr Index kMaxValues = 200'000;
/// Reading stops after this many mistakes.
constexpr std::size_t kMaxFaults = 50;
constexpr Index kMaxScanPoints = 100'000;
/// The number of scan points times the number of values in the input.
constexpr Index kMaxScanValues = 20'000'000;

}  // namespace diracsea::config
