#include "evolve/damping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <any>
#include <cmath>
#include <memory>
#include <span>

#include "base/error.hpp"
#include "config/values.hpp"
#include "gauge/sector.hpp"
#include "scalar/sector.hpp"

namespace diracsea {
namespace {

constexpr const char* kDampingSection = "damping";

config::Keys damping_keys(DampingModel& model) {
  using namespace config;
  return {key("rate", model.rate, kNotNegative,
              "friction on the momenta of all scalars and gauge fields, on the run's clock"),
          key("until", model.until, OrAuto{kNotNegative}, "when the friction stops; auto: never")
              .idle_if(model.rate == 0, "the rate is 0")};
}

std::optional<SectorPlan> plan_damping(const Geometry& /*geometry*/, const Stepping& /*stepping*/,
                                       const DampingModel& model) {
  return SectorPlan{
      .name = "damping",
      .description = fmt::format("momenta decay at the rate {:g}{}", model.rate,
                                 model.until ? fmt::format(" until t = {:g}", *model.until) : ""),
      .build = [model](const SectorContext& context) {
        return std::make_unique<Damping>(context, model);
      }};
}

void refuse_what_cannot_be_damped(const Settings& settings) {
  const auto refuse = [](const char* why) { throw InputError("damping.rate", why); };
  if (settings.has_fermions()) {
    refuse(
        "must be 0 in a run with fermions, which cannot be damped. Damp in a run without them, and "
        "add them in a branch, with --from.");
  }
  if (settings.gravity.expansion == Expansion::kFriedmann) {
    refuse(
        "must be 0 with `gravity.expansion: friedmann`, since the energy that it takes would be "
        "missing from Friedmann's equation. Damp on a `fixed` background.");
  }
  if (!settings.gauge.groups.empty() && !settings.gauge.solves_gauss) {
    refuse(
        "must be 0 with `gauge.gauss: keep`, since the static charges would decay with their "
        "electric field.");
  }
}

}  // namespace

Damping::Damping(const SectorContext& context, const DampingModel& model)
    : clock_(context.clock),
      model_(model),
      scalars_(context.find<ScalarSector>()->fields()),
      gauge_(context.find<GaugeSector>()) {}

void Damping::damp_half_step() {
  const double step = clock_.stepping.step;
  const double left = model_.until ? *model_.until - clock_.time() : step;
  if (left < 1e-6 * step) return;
  const double factor = std::exp(-model_.rate * std::min(left, step) / 2);
  // The field now is the stored one plus pending_drift * momentum, and must stay as it is.
  const double shift = clock_.pending_drift * (1 - factor);
  const std::span<double> phi = scalars_.values().values();
  const std::span<double> pi = scalars_.momenta().values();
  for (std::size_t i = 0; i < pi.size(); ++i) {
    phi[i] += shift * pi[i];
    pi[i] *= factor;
  }
  if (gauge_ != nullptr) gauge_->scale_momenta(factor);
}

bool is_damped(const Settings& settings) {
  const auto read = settings.sector_models.find(kDampingSection);
  if (read == settings.sector_models.end()) return false;
  const auto [rate, until] = std::any_cast<DampingModel>(read->second);
  return rate > 0 && (!until || *until - settings.start_time >= 1e-6 * settings.stepping.step);
}

SectorKind damping_kind() {
  SectorKind kind = with_own_keys(kDampingSection, damping_keys, plan_damping);
  kind.plan = [plan = kind.plan](const Settings& settings) -> std::optional<SectorPlan> {
    if (!is_damped(settings)) return std::nullopt;
    refuse_what_cannot_be_damped(settings);
    return plan(settings);
  };
  return kind;
}

}  // namespace diracsea
