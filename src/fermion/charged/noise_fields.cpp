#include "fermion/charged/noise_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "fermion/dirac/gauged_kernel.hpp"
#include "fermion/noise_twin.hpp"
#include "sector/row_state.hpp"

namespace diracsea {
namespace {

/// An estimate of the sampling noise in the fermions' charge density, but for a constant. Like that
/// of the current, it is the difference of the even and the odd samples.
RowArray<double> noise_in_charges(FermionSector& fermions, Group group) {
  Ensemble& ensemble = fermions.ensemble();
  const Index samples = ensemble.plan().samples();
  const Index odds = samples / 2;
  const double ratio = std::sqrt(static_cast<double>(odds) / static_cast<double>(samples - odds));
  const std::vector<double> weights = ensemble.weights;
  for (Index i = 0; i < std::ssize(weights); ++i) {
    const Index sample = (ensemble.local().begin + i) / ensemble.plan().members_in_sample;
    ensemble.weights[i] *= sample % 2 == 0 ? ratio : -1 / ratio;
  }
  const ProcessGrid& grid = fermions.grid();
  RowArray<double> density(grid.block(), grid.geometry().dims, colours_of(group));
  fermions.prepare_to_observe();
  fermions.link_coupling()->add_charges(group, density);
  std::ranges::copy(weights, ensemble.weights.begin());
  return density;
}

class NoiseFields final : public ClassicalSector {
 public:
  NoiseFields(const SectorContext& context, bool solves_gauss)
      : grid_(context.grid),
        clock_(context.clock),
        fermions_(*context.find<FermionSector>()),
        starts_with_coulomb_field_(solves_gauss) {
    const NoiseTwin* twin = context.find<NoiseTwin>();
    LinkCoupling& coupling = *fermions_.link_coupling();
    for (const GaugeField* felt : coupling.fields()) {
      if (felt->group() == Group::kU1 && twin != nullptr && twin->u1() != nullptr) {
        driven_.push_back({Group::kU1, 0, twin->u1()});
        continue;
      }
      const GroupModel maxwell{.coupling_power = felt->model().coupling_power};
      for (int colour = 0; colour < felt->colours(); ++colour) {
        own_.push_back(std::make_unique<GaugeField>(grid_, clock_, maxwell));
        own_.back()->set_z(felt->z());
        copies_.push_back({felt->group(), colour, own_.back().get()});
        driven_.push_back(copies_.back());
      }
    }
    coupling.send_noise_to([this](Group group, const RowArray<double>& noise, double time) {
      for (const Copy& copy : driven_) {
        if (copy.group == group) kick_by_noise(copy, noise, time);
      }
    });
  }

  void prepare(const Restoration& from) override {
    if (InitialNoise::is_in(from.numbers)) starts_with_coulomb_field_ = false;  // no new sample
  }
  /// Gauss's law has given E the field of the sample's noisy charges. In 1+1 that is most of the
  /// error.
  std::string solve_constraint(const LazyStress& /*so_far*/, bool /*is_branch*/) override {
    if (!starts_with_coulomb_field_) return "";
    for (const GaugeField* felt : fermions_.link_coupling()->fields()) {
      const RowArray<double> noise = noise_in_charges(fermions_, felt->group());
      for (const Copy& copy : driven_) {
        if (copy.group == felt->group()) give_coulomb_field(copy, noise);
      }
    }
    return "";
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
    GaugeField* field;
  };

  void give_coulomb_field(const Copy& copy, const RowArray<double>& charges) const {
    const std::vector<ChargeSource> sources{[&](Group /*u1*/, RowArray<double>& density) {
      density.shape().each_row([&](Index plane, Index row) {
        add_scaled_row(charges.row(0, plane, row) + copy.colour * charges.shape().pitch,
                       density.shape().length(), 1, density.row(0, plane, row));
      });
      return 0.0;
    }};
    GaussLaw(*copy.field, sources).solve();
    UniformAxes(grid_).copy_first(copy.field->momenta());
  }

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
  FermionSector& fermions_;
  bool starts_with_coulomb_field_;
  std::vector<std::unique_ptr<GaugeField>> own_;
  std::vector<Copy> copies_;  // of `own_`
  std::vector<Copy> driven_;  // those, and the twin's U(1) field
};

}  // namespace

std::optional<SectorPlan> plan_noise_fields(const FermionSetup& setup, const GaugeModel& gauge) {
  if (!setup.model.is_enabled() || !setup.model.is_gauged()) return std::nullopt;
  const EnsemblePlan ensemble = setup.ensemble();
  if (!ensemble.checks_noise) return std::nullopt;
  const Geometry geometry = setup.geometry;
  const int colours = LinkCoupling::colours_felt(ensemble.form) -
                      (setup.model.is_charged() && twin_has_u1(setup, gauge) ? 1 : 0);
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
      .build =
          [solves_gauss = gauge.solves_gauss](const SectorContext& context) {
            return std::make_unique<NoiseFields>(context, solves_gauss);
          }};
}

}  // namespace diracsea
