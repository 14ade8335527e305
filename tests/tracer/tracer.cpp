#include "tracer/tracer.hpp"

#include <numeric>

#include "config/values.hpp"
#include "scalar/sector.hpp"

namespace diracsea {
namespace {

class Tracer final : public ClassicalSector {
 public:
  Tracer(const SectorContext& context, const TracerModel& model)
      : grid_(context.grid),
        scalars_(context.find<ScalarSector>()->fields()),
        rate_(model.rate),
        values_(grid_.block().sites()) {}

  /// T is updated like a momentum: by a kick, which sees phi at the middle of the leapfrog.
  void drift(const FieldDrift& /*drift*/) override {}
  double kick(const Leapfrog& move) override {
    scalars_.values().read(
        0, 0, [&](Index site, double phi) { values_[site] += move.potential_kick * rate_ * phi; });
    return 0;  // T has no energy or pressure
  }

  std::vector<std::span<double>> replicated_arrays() override { return {values_}; }

  std::vector<SharedArray> state() override {
    return {lattice_array("state/tracer", grid_).from(values_).into(values_)};
  }

  void measure_series(Record& row, Stress& /*stress*/) const override {
    const double sum = grid_.domain().sum(std::reduce(values_.begin(), values_.end()));
    row.values["tracer"] = sum / static_cast<double>(grid_.geometry().sites());
  }

  void add_snapshot(SnapshotFields& fields) const override { fields["tracer"] = values_; }

 private:
  const ProcessGrid& grid_;
  const ScalarField& scalars_;
  double rate_;
  Field values_;
};

}  // namespace

config::Keys tracer_keys(TracerModel& model) {
  return {config::key("rate", model.rate, config::kNumber, "how fast it gathers phi; 0: none")};
}

std::optional<SectorPlan> plan_tracer(const Geometry& geometry, const Stepping& /*stepping*/,
                                      const TracerModel& model) {
  if (model.rate == 0) return std::nullopt;
  const auto memory = [=](const Layout& layout) {
    const double bytes = sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
    return SectorMemory{.held = bytes, .snapshot = bytes};
  };
  return SectorPlan{.name = "tracer",
                    .description = "gathers phi",
                    .memory = memory,
                    .state_bytes = sizeof(double) * static_cast<double>(geometry.sites()),
                    .series_columns = 1,
                    .snapshot_fields = 1,
                    .build = [=](const SectorContext& context) {
                      return std::make_unique<Tracer>(context, model);
                    }};
}

}  // namespace diracsea
