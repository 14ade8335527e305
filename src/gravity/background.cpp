#include "gravity/background.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "gravity/keys.hpp"

namespace diracsea {
namespace {

constexpr const char* kEnergyPath = "gravity/energy";

// Both tend to 1 at 0, where the power laws turn into exponentials.
double log1p_ratio(double x) { return x == 0 ? 1 : std::log1p(x) / x; }
double expm1_ratio(double x) { return x == 0 ? 1 : std::expm1(x) / x; }

std::string clock_name(double alpha) {
  if (alpha == 0) return "cosmic time";
  return alpha == 1 ? "conformal time" : fmt::format("the clock dt = a^{:g} dtau", alpha);
}

}  // namespace

Background::Background(const SectorContext& context, const GravityModel& model)
    : grid_(context.grid), clock_(context.clock), model_(model) {}

double Background::critical_factor() const {
  const int d = grid_.geometry().dims;
  return d * (d - 1) * model_.planck_mass * model_.planck_mass / 2;
}

// With H ~ a^-epsilon and dt = a^alpha dtau, a^(epsilon - alpha) is linear in tau.
void Background::expand_freely(double time) {
  const int d = grid_.geometry().dims;
  const double epsilon = is_self_consistent() ? (d + 1) / 2.0 : d * (1 + model_.w(d)) / 2;
  const double naive_time = time * clock_.cosmic_rate();
  const double log_time = naive_time * log1p_ratio((epsilon - clock_.stepping.clock_exponent) *
                                                   clock_.hubble * naive_time);
  const double e_folds = clock_.hubble * log_time;
  clock_.cosmic_time += log_time * expm1_ratio(epsilon * e_folds);
  clock_.conformal_time += log_time * expm1_ratio((epsilon - 1) * e_folds) / clock_.scale_factor;
  clock_.scale_factor *= std::exp(e_folds);
  clock_.hubble *= std::exp(-epsilon * e_folds);
}

void Background::kick_hubble(double time, double trace) {
  // One sum over all ranks, since sums within each share might round differently.
  const double mean = grid_.all().sum(grid_.ensemble().is_root() ? trace : 0) /
                      static_cast<double>(grid_.geometry().sites());
  clock_.hubble += time * clock_.cosmic_rate() * mean / (2 * critical_factor());
}

double Background::hubble_for(double energy) const {
  if (energy < 0) throw InputError("gravity.expansion: " + negative_energy_text(energy));
  return std::sqrt(energy / critical_factor());
}

std::string Background::start(const LazyStress& /*so_far*/) {
  if (!is_self_consistent()) clock_.hubble = model_.hubble;
  return "";
}

// A branch scales H by the square root of the change in energy. So if the energy is the same, H
// keeps the small error that it has gathered, and the branch continues the run exactly.
std::string Background::solve_constraint(const LazyStress& so_far, bool is_branch) {
  if (!is_self_consistent()) return "";
  const double exact = hubble_for(so_far().gravitating);
  clock_.hubble =
      branched_hubble2_ > 0 ? clock_.hubble * (exact / std::sqrt(branched_hubble2_)) : exact;
  return is_branch ? "" : fmt::format("the expansion starts at H = {:.6g}", clock_.hubble);
}

void Background::save(NamedNumbers& numbers, const LazyStress& total) const {
  numbers[kBackgroundPath] = {clock_.scale_factor, clock_.hubble, clock_.cosmic_time,
                              clock_.conformal_time};
  if (is_self_consistent()) numbers[kEnergyPath] = {total().gravitating / critical_factor()};
}

void Background::prepare(const Restoration& from) {
  const auto saved = from.numbers.find(kBackgroundPath);
  if (saved == from.numbers.end()) return;
  clock_.scale_factor = saved->second.at(0);
  clock_.hubble = saved->second.at(1);
  clock_.cosmic_time = saved->second.at(2);
  clock_.conformal_time = saved->second.at(3);
}

void Background::restore(const Restoration& from, const LazyStress& so_far) {
  if (!from.is_branch) return;
  if (!from.numbers.contains(kBackgroundPath)) {
    clock_.cosmic_time = clock_.conformal_time = clock_.time();
    start(so_far);
  } else if (const auto saved = from.numbers.find(kEnergyPath); saved != from.numbers.end()) {
    branched_hubble2_ = saved->second.at(0);
  }
}

void Background::measure_series(Record& row, Stress& stress) const {
  const int d = grid_.geometry().dims;
  const double rho = stress.gravitating;
  row.values["scale_factor"] = clock_.scale_factor;
  row.values["hubble"] = clock_.hubble;
  row.values["cosmic_time"] = clock_.cosmic_time;
  row.values["conformal_time"] = clock_.conformal_time;
  row.values["equation_of_state"] =
      rho == 0 ? std::numeric_limits<double>::quiet_NaN() : (1 - stress.trace / rho) / d;
  if (!is_self_consistent()) return;
  const double critical = critical_factor() * clock_.hubble * clock_.hubble;
  const double scale = std::max(critical, std::abs(rho));
  row.values["friedmann_violation"] = scale > 0 ? (critical - rho) / scale : 0;
}

bool Background::is_finite() const {
  return std::isfinite(clock_.hubble) && std::isnormal(clock_.scale_factor);
}

std::optional<SectorPlan> plan_background(const Geometry& geometry, const Stepping& stepping,
                                          const GravityModel& model, bool has_fermions) {
  if (!model.expands()) return std::nullopt;
  const std::string law = model.expansion == Expansion::kFriedmann
                              ? fmt::format("Friedmann, Planck mass {:g}", model.planck_mass)
                              : fmt::format("fixed, from H = {:g} with w = {:.4g}", model.hubble,
                                            model.w(geometry.dims));
  // H takes a kick in each leapfrog, and three more from the fermions.
  const int pulls =
      stepping.stages() * (has_fermions ? 2 * stepping.substeps_at(geometry.spacing) + 3 : 1);
  const auto work = [=](const Layout& layout) {
    const int sums = model.expansion == Expansion::kFriedmann ? pulls : 0;
    return sums * BlockWork(geometry, layout).small_sum();
  };
  return SectorPlan{
      .name = "expansion",
      .description = fmt::format("{}; times are in {}", law, clock_name(stepping.clock_exponent)),
      .step_work = work,
      .series_columns = 6,
      .build = [=](const SectorContext& context) {
        return std::make_unique<Background>(context, model);
      }};
}

}  // namespace diracsea
