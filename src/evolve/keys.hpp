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
/// `step` and `catalogue` are left empty where the input says `auto`.
config::Keys time_keys(Settings& settings, std::optional<double>& step);
config::Keys output_keys(Settings& settings, std::optional<bool>& catalogue);
config::Keys parallel_keys(LayoutRequest& parallel, const int& dims);
config::Keys checkpoint_keys(CheckpointSettings& checkpoint);

void check_lattice(const Settings& settings, config::Report& report);
/// Checks the end and the intervals against the step, and in a branch against the start.
void check_times(const Settings& settings, config::Report& report);
/// The time at which the run really ends: time.end, rounded up to a whole number of steps.
double last_time(const Settings& settings);

}  // namespace diracsea
