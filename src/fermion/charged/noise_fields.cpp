#include "fermion/charged/noise_fields.hpp"

#include <fmt/format.h>

#include <memory>
#include <vector>

#include "fermion/dirac/gauged_kernel.hpp"
#include "sector/row_state.hpp"

namespace diracsea {
namespace {

class NoiseFields final : public ClassicalSector {
 public:
  explicit NoiseFields(const SectorContext& context) : grid_(context.grid), clock_(context.clock) {
    LinkCoupling& coupling = *context.find<FermionSector>()->link_coupling();
    for (const GaugeField* felt : coupling.fields()) {
      const GroupModel maxwell{.coupling_power = felt->model().coupling_power};
      for (int colour = 0; colour < felt->colours(); ++colour) {
        copies_.push_back(
            {felt->group(), colour, std::make_unique<GaugeField>(grid_, clock_, maxwell)});
        copies_.back().field->set_z(felt->z());
      }
    }
    coupling.send_noise_to([this](Group group, const RowArray<double>& noise, double time) {
      for (const Copy& copy : copies_) {
        if (copy.group == group) kick_by_noise(copy, noise, time);
      }
    });
  }

  bool drifts_in_kick() const override { return true; }
  void drift(const FieldDrift& /*drift*/) override {
    for (const Copy& copy : copies_) copy.field->finish_drift();
  }
  double kick(const Leapfrog& move) override {
    for (const Copy& copy : copies_) {
      copy.field->prepare_kick(move);
      copy.field->kick(move);
    }
    return 0;
  }

  // A run with fermions defers no drift between two steps.
  std::vector<SharedArray> state() override {
    std::vector<SharedArray> arrays;
    for (const auto& [group, colour, field] : copies_) {
      for (int axis = 0; axis < grid_.geometry().dims; ++axis) {
        const auto path =
            fmt::format("noise_fields/{}_{}{}", name_of(group), kAxisNames[axis], colour);
        arrays.push_back(row_state(path + "_potential", grid_, field->links(), 0, axis));
        arrays.push_back(row_state(path + "_momentum", grid_, field->momenta(), 0, axis));
      }
    }
    return arrays;
  }
  std::vector<std::span<double>> replicated_arrays() override {
    std::vector<std::span<double>> arrays;
    for (const Copy& copy : copies_) {
      arrays.insert(arrays.end(), {copy.field->links().values(), copy.field->momenta().values()});
    }
    return arrays;
  }

  void measure_series(Record& row, Stress& /*stress*/) const override {
    double energy = 0;
    for (const Copy& copy : copies_) {
      const GaugeField& field = *copy.field;
      const double physical = field.electric_unit() / clock_.scale_factor;
      energy += field.weight() * (physical * physical * field.electric_sums().squares / 2 +
                                  clock_.a_to_the(-4) * field.magnetic_now().energy);
    }
    row.values["energy_noise"] +=
        grid_.domain().sum(energy) / static_cast<double>(grid_.geometry().sites());
  }

 private:
  struct Copy {
    Group group;
    int colour;
    std::unique_ptr<GaugeField> field;
  };

  static void kick_by_noise(const Copy& copy, const RowArray<double>& noise, double time) {
    RowArray<double>& momenta = copy.field->momenta();
    const RowShape& shape = momenta.shape();
    shape.each_row([&](Index plane, Index row) {
      for (int axis = 0; axis < shape.components; ++axis) {
        const int component = colours_of(copy.group) * axis + copy.colour;
        add_scaled_row(noise.row(0, plane, row) + component * shape.pitch, shape.length(), -time,
                       momenta.row(0, plane, row) + axis * shape.pitch);
      }
    });
  }

  const ProcessGrid& grid_;
  const Clock& clock_;
  std::vector<Copy> copies_;
};

}  // namespace

std::optional<SectorPlan> plan_noise_fields(const FermionSetup& setup) {
  if (!setup.model.is_enabled() || !setup.model.is_gauged()) return std::nullopt;
  const EnsemblePlan ensemble = setup.ensemble();
  if (!ensemble.checks_noise) return std::nullopt;
  const Geometry geometry = setup.geometry;
  const int colours = LinkCoupling::colours_felt(ensemble.form);
  const int stages = setup.stepping.stages();
  const int leapfrogs = 2 * stages * setup.stepping.substeps_at(geometry.spacing);
  const auto work = [=](const Layout& layout) {
    const BlockWork block(geometry, layout);
    const int links = colours * geometry.dims;
    const Work leapfrog = block.sweep(0.6 * links, 32.0 * links) + 2 * block.faces(links);
    // Half the members are read once more, for their link products.
    const int real_bytes = ensemble.bytes_per_real;
    const double state =
        1.0 * ensemble.form.reals() * real_bytes *
        static_cast<double>(share_of(ensemble.stored_fields(), layout.ensemble, 0).count());
    const Work products = block.sweep(0.06 * state, state, real_bytes) +
                          2 * block.share_sum(link_product_reals(ensemble.form), real_bytes);
    return leapfrogs * leapfrog + stages * products;
  };
  return SectorPlan{
      .name = "gauge noise",
      .memory =
          [=](const Layout& layout) {
            return SectorMemory{.held = colours * GaugeField::bytes(geometry, layout, {})};
          },
      .state_bytes =
          2.0 * colours * geometry.dims * sizeof(double) * static_cast<double>(geometry.sites()),
      .step_work = work,
      .only_observes = true,
      .series_columns = 1,
      .build = [](const SectorContext& context) { return std::make_unique<NoiseFields>(context); }};
}

}  // namespace diracsea
