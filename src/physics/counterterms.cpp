#include "physics/counterterms.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace diracsea {
namespace {

struct SeaMode {
  double momentum2;
  double wilson_mass;
};

template <class Visit>
void for_each_sea_mode(const Geometry& geometry, const FermionModel& fermions, Visit&& visit) {
  const double a = geometry.spacing;
  for_each_site(Block{{0, 0, 0}, geometry.size}, [&](Index, const Coord& k) {
    SeaMode mode{0, 0};
    for (int j = 0; j < geometry.dims; ++j) {
      const double angle = a * geometry.momentum(j, k[j], fermions.boundary);
      if (std::abs(std::sin(angle)) > 1e-14) mode.momentum2 += std::pow(std::sin(angle) / a, 2);
      mode.wilson_mass += fermions.r() / a * (1 - std::cos(angle));
    }
    visit(mode);
  });
}

class SummedCounterterm : public LocalEnergy {
 public:
  SummedCounterterm(const Geometry& geometry, const FermionModel& fermions, bool complex_scalar)
      : fermions_(fermions),
        weight_(fermions.multiplicity(geometry.dims) *
                spinor_components(geometry.dims, complex_scalar) / 2 / geometry.volume()) {
    for_each_sea_mode(geometry, fermions, [&](const SeaMode& mode) { modes_.push_back(mode); });
  }

  double value(Complex phi) const override {
    double sum = 0;
    for (const auto& mode : modes_) {
      sum += std::sqrt(mode.momentum2 + std::norm(fermions_.mass_at(phi) + mode.wilson_mass));
    }
    return weight_ * sum;
  }
  Complex derivative(Complex phi) const override {
    Complex sum = 0;
    for (const auto& mode : modes_) {
      const Complex mass = fermions_.mass_at(phi) + mode.wilson_mass;
      const double omega = std::sqrt(mode.momentum2 + std::norm(mass));
      if (omega != 0) sum += mass / omega;
    }
    return -fermions_.coupling * weight_ * sum;
  }
  void kick(const KickSpan& span, double scale) const override {
    for (Index i = 0; i < span.count; ++i) {
      const Complex slope = derivative({span.phi[0][i], span.phi[1] ? span.phi[1][i] : 0});
      span.pi[0][i] -= scale * slope.real();
      if (span.pi[1]) span.pi[1][i] -= scale * slope.imag();
    }
  }
  void add_values(const ScalarState& state, Field& out) const override {
    for (Index i = 0; i < std::ssize(out); ++i) out[i] += value(state.phi_at(i));
  }

 private:
  FermionModel fermions_;
  double weight_;
  std::vector<SeaMode> modes_;
};

}  // namespace

std::shared_ptr<const LocalEnergy> make_counterterm(const Communicator&, const Geometry& geometry,
                                                    const FermionModel& fermions,
                                                    bool complex_scalar) {
  return std::make_shared<SummedCounterterm>(geometry, fermions, complex_scalar);
}

double renormalisation_mass(const FermionModel& fermions, const Potential& potential) {
  if (fermions.renormalisation_mass) return *fermions.renormalisation_mass;
  const double mass = std::abs(fermions.mass_at(potential.vev()));
  return mass > 0 ? mass : potential.mass();
}

double wave_function_renormalisation(const Geometry& geometry, const FermionModel& fermions,
                                     const Potential& potential) {
  if (geometry.dims < 3) return 1;
  const double mass = renormalisation_mass(fermions, potential);
  double sum = 0;
  for_each_sea_mode(geometry, fermions, [&](const SeaMode& mode) {
    const double omega2 = mode.momentum2 + std::pow(mass + mode.wilson_mass, 2);
    if (mode.momentum2 > 0) sum += mode.momentum2 / (omega2 * omega2 * std::sqrt(omega2));
  });
  const double loop = fermions.multiplicity(3) / 2 * sum / geometry.volume();
  const double z = 1 - fermions.coupling * fermions.coupling * loop;
  if (z > 0) return z;
  throw InputError(fmt::format("the coupling is past the Landau pole: keep it below {:.4g}",
                               1 / std::sqrt(loop)));
}

}  // namespace diracsea
