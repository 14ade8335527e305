#pragma once

#include <optional>

#include "config/key.hpp"
#include "config/report.hpp"
#include "evolve/settings.hpp"

// The sections of an input that belong to the run as a whole.
namespace diracsea {

constexpr Index kMaxExtent = Index{1} << 30;
constexpr Index kMaxSites = Index{1} << 40;
constexpr Index kMaxSteps = 1'000'000'000'000;

config::Keys lattice_keys(Geometry& geometry);
/// `step` is empty for `auto`, and so is `catalogue`.
config::Keys time_keys(Settings& settings, std::optional<double>& step);
config::Keys output_keys(Settings& settings, std::optional<bool>& catalogue);
config::Keys parallel_keys(LayoutRequest& parallel, const int& dims);
config::Keys checkpoint_keys(CheckpointSettings& checkpoint);

void check_lattice(const Settings& settings, config::Report& report);
/// Checks the end and the intervals against the step, and in a branch against the start.
void check_times(const Settings& settings, config::Report& report);
/// Where the last step ends.
double last_time(const Settings& settings);

}  // namespace diracsea
