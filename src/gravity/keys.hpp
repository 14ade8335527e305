#pragma once

#include "config/key.hpp"
#include "config/report.hpp"
#include "gravity/model.hpp"

namespace diracsea {

/// The section `gravity`.
config::Keys gravity_keys(GravityModel& gravity);

/// `time.clock`, as the exponent in dt = a^clock dtau.
config::Key clock_key(double& clock, const GravityModel& gravity);

/// Checks these keys against the dimension, and against the run's times on its clock.
void check_gravity(const GravityModel& gravity, int dims, double clock, double first_time,
                   double last_time, config::Report& report);

/// Why `friedmann` cannot start from this energy density, and what to do.
std::string negative_energy_text(double energy);

}  // namespace diracsea
