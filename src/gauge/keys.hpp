#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "config/key.hpp"
#include "config/report.hpp"
#include "gauge/model.hpp"
#include "potential/model.hpp"

namespace diracsea {

constexpr std::string_view kGaugeSection = "gauge";

/// The input's section of one group, the dotted key of its list of terms, and of one of them.
std::string section_of(Group group);
std::string gauge_start_key(Group group);
std::string gauge_term_key(Group group, std::size_t number);

/// All keys of the section `gauge`, with their full names, for the groups and the types of start
/// that `model` holds. Relative paths start at `folder`.
config::Keys gauge_keys(GaugeModel& model, const int& dims, const std::filesystem::path& folder);

/// A U(1) charge that some matter has, with the key that sets it.
struct MatterCharge {
  std::string key;
  double charge = 0;
};

/// The charges of the scalars. Refuses one that belongs to a real field.
std::vector<MatterCharge> scalar_charges(const ScalarModel& scalar, config::Report& report);

/// Refuses an extra scalar whose outputs would have the names of the gauge fields'.
void check_gauge_names(const GaugeModel& model, const ScalarModel& scalar, int dims,
                       config::Report& report);

/// Checks the groups, their starts and their fields from outside. `charges` are those of all
/// matter, and `first_time` is when the run begins.
void check_gauge(const GaugeModel& model, const Geometry& geometry,
                 const std::vector<MatterCharge>& charges, bool has_fixed_background,
                 double first_time, config::Report& report);

}  // namespace diracsea
