#include "absorber/sector.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "absorber/damping_kernel.hpp"
#include "fermion/noise_twin.hpp"

namespace diracsea {
namespace {

constexpr const char* kAbsorbedPath = "absorber/energy";

/// The mass in the layer may differ from the copies' by this fraction of the lowest energy that the
/// layer absorbs: that mass itself, or 1 / width.
constexpr double kToleratedMismatch = 0.5;

}  // namespace

Absorber::Absorber(const SectorContext& context, const AbsorberModel& model,
                   const OutputSettings& output)
    : grid_(context.grid),
      clock_(context.clock),
      width_(model.width),
      layer_(grid_.geometry(), model),
      scalars_(context.find<ScalarSector>()->fields()),
      patches_(layer_.patches(grid_, scalars_.values().shape())),
      // The momenta decay at the rate 2 gamma.
      half_step_(layer_, scalars_.values().shape(), clock_.stepping.step),
      oscillons_(grid_, layer_, *context.find<ScalarSector>(), output) {
  if (auto* const twin = context.find<NoiseTwin>()) twin_ = &twin->fields();
  if (auto* const fermions = context.find<FermionSector>()) fermions_.emplace(*fermions, layer_);
}

double Absorber::damp(ScalarField& fields) const {
  RowArray<double>& phi = fields.values();
  RowArray<double>& pi = fields.momenta();
  double lost = 0;
  for (Index c = 0; c < phi.members(); ++c) {
    for (const Patch& patch : patches_) {
      lost += fields.z_of(c) / 2 *
              damp_momentum({phi.row(c, 0, 0), phi.shape()}, {pi.row(c, 0, 0), pi.shape()},
                            clock_.pending_drift, half_step_, patch);
    }
  }
  return lost / static_cast<double>(grid_.geometry().sites());
}

double Absorber::damp_scalars() {
  if (twin_ != nullptr) damp(*twin_);
  const double lost = damp(scalars_);
  return grid_.ensemble().is_root() ? lost : 0;  // every share holds the same scalars
}

// The ranks' parts are summed in every step, so that a checkpoint changes no bit of the total.
void Absorber::after_step() {
  std::array<double, 2> lost{lost_before_step_ + damp_scalars(), fermions_ ? fermions_->damp() : 0};
  grid_.all().sum(lost);
  absorbed_ = {absorbed_[0] + lost[0], absorbed_[1] + lost[1]};
}

std::string Absorber::start(const LazyStress& /*so_far*/) {
  if (!fermions_) return "";
  fermions_->start();
  return fmt::format("in the absorbing layer the fermions have the mass |M| = {:.4g}",
                     std::abs(fermions_->mass().unmatched));
}

std::vector<SharedArray> Absorber::state() {
  if (!fermions_) return {};
  return {fermions_->state()};
}

void Absorber::save(NamedNumbers& numbers, const LazyStress& /*total*/) const {
  numbers[kAbsorbedPath] = {absorbed_[0], absorbed_[1]};
  if (fermions_) fermions_->save(numbers);
}

void Absorber::prepare(const Restoration& from) {
  if (const auto saved = from.numbers.find(kAbsorbedPath); saved != from.numbers.end()) {
    absorbed_ = {saved->second.at(0), saved->second.at(1)};
  }
  if (fermions_) fermions_->prepare(from);
}

void Absorber::restore(const Restoration& from, const LazyStress& /*so_far*/) {
  if (fermions_) fermions_->restore(from);
}

void Absorber::measure_series(Record& row, Stress& /*stress*/) const {
  row.values["energy_absorbed"] = absorbed_[0] + absorbed_[1];
  if (fermions_) row.values["fermion_energy_absorbed"] = absorbed_[1];
  oscillons_.look(row, clock_.time());
}

void Absorber::review_row(const Record& /*row*/, Concerns& concerns) const {
  const std::optional<double> time = oscillons_.first_contact();
  if (!time) return;
  concerns.warnings["oscillon in the layer"] = fmt::format(
      "at t = {:g}, a region that is counted as an oscillon reaches the absorbing layer, which "
      "will drain it faster than open space would. Take a larger box. If that region is mere "
      "radiation, raise output.oscillon_threshold or output.oscillon_min_energy.",
      *time);
}

void Absorber::review_state(Concerns& concerns) const {
  if (!fermions_) return;
  const double mass = std::abs(fermions_->mass().unmatched);
  const double mismatch = fermions_->mass_mismatch();
  if (!(mismatch > kToleratedMismatch * std::max(mass, 1 / width_))) return;
  concerns.warnings["mass in the layer"] = fmt::format(
      "at t = {:g}, the fermions' mass in the absorbing layer differs by {:.3g} (rms) from the "
      "constant one of size {:.3g}, whose vacuum the layer restores. The layer then makes fermions "
      "as well as absorbing them. Start phi at rest in one vacuum there, and keep walls and "
      "strings out of it, with lattice.absorber.axes or a larger box.",
      clock_.time(), mismatch, mass);
}

std::optional<SectorPlan> plan_absorber(const AbsorberModel& model, const FermionSetup& fermions) {
  if (!model.exists()) return std::nullopt;
  const Geometry geometry = fermions.geometry;
  const double fraction = Layer(geometry, model).fraction();
  const int components = fermions.scalar.all_components();
  const std::optional<SectorPlan> copies = plan_fermions(setup_of_copies(fermions));
  const auto memory = [=](const Layout& layout) {
    const double watch = OscillonWatch::bytes(geometry, layout);
    if (!copies) return SectorMemory{.held = watch};
    const SectorMemory own = copies->memory(layout);
    return SectorMemory{.held = watch + own.held, .work = own.work};
  };
  const auto work = [=](const Layout& layout) {
    const BlockWork block(geometry, layout);
    const Work scalars = 2 * fraction * components * block.sweep(0.4, 16) + block.small_sum();
    if (!copies) return scalars;
    // The damping, with its two sums of the energy, costs about two stages on the layer's sites.
    return scalars + (1 + 2 * fraction / fermions.stepping.stages()) * copies->step_work(layout);
  };
  return SectorPlan{
      .name = "absorber",
      .description = fmt::format(
          "a layer of {:g} on axes [{}] with the rate {:.3g}, over {:.0f} % of the box{}",
          model.width, fmt::join(model.axes.value(), ", "), model.rate_at_face(), 100 * fraction,
          copies ? "; each member has a copy" : ""),
      .memory = memory,
      .state_bytes = copies ? copies->state_bytes : 0,
      .step_work = work,
      .series_columns = copies ? 2 : 1,
      .build = [model, output = fermions.output](const SectorContext& context) {
        return std::make_unique<Absorber>(context, model, output);
      }};
}

}  // namespace diracsea
