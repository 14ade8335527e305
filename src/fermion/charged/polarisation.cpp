#include "fermion/charged/polarisation.hpp"

#include <fmt/format.h>

#include <cmath>
#include <vector>

#include "base/error.hpp"
#include "fermion/sea/counterterms.hpp"
#include "gauge/keys.hpp"

namespace diracsea {
namespace {

/// A momentum along one axis, in lattice units. It stands for -p too.
struct AxisMomentum {
  double sine;
  double cosine;
  double count;
};

std::vector<AxisMomentum> axis_momenta(const Geometry& geometry, int axis, Boundary boundary) {
  const Index size = geometry.size[axis];
  std::vector<AxisMomentum> momenta;
  for (Index halves = boundary == Boundary::kAntiperiodic ? 1 : 0; halves <= size; halves += 2) {
    const double angle = std::numbers::pi * static_cast<double>(halves) / static_cast<double>(size);
    const bool is_own_mirror = halves == 0 || halves == size;
    momenta.push_back(
        {is_own_mirror ? 0 : std::sin(angle), std::cos(angle), is_own_mirror ? 1.0 : 2.0});
  }
  return momenta;
}

/// The mean over p and j of (|v'|^2 - omega'^2) / omega^3, in lattice units, where v is
/// (sin p_j, mass + r sum of (1 - cos p_j)). Not finite where a mode has no energy.
double mean_polarisability(const Geometry& geometry, const FermionModel& fermions, double mass) {
  const double r = fermions.r();
  const std::array<std::vector<AxisMomentum>, 3> axes{axis_momenta(geometry, 0, fermions.boundary),
                                                      axis_momenta(geometry, 1, fermions.boundary),
                                                      axis_momenta(geometry, 2, fermions.boundary)};
  double sum = 0;
  for (const AxisMomentum& x : axes[0]) {
    for (const AxisMomentum& y : axes[1]) {
      for (const AxisMomentum& z : axes[2]) {
        const double shifted = mass + r * (3 - x.cosine - y.cosine - z.cosine);
        const double omega2 =
            x.sine * x.sine + y.sine * y.sine + z.sine * z.sine + shifted * shifted;
        double numerator = 0;
        for (const AxisMomentum* p : {&x, &y, &z}) {
          const double slope = p->sine * (p->cosine + r * shifted);  // omega omega'
          numerator += p->cosine * p->cosine + r * r * p->sine * p->sine - slope * slope / omega2;
        }
        sum += x.count * y.count * z.count * numerator / (omega2 * std::sqrt(omega2));
      }
    }
  }
  return sum / (3 * static_cast<double>(geometry.sites()));
}

}  // namespace

double generator_trace(const FermionModel& fermions, const GroupModel& group, int spins) {
  const auto [left, right] = fermions.chiral_charges();
  const double mean_square = group.group == Group::kU1 ? (left * left + right * right) / 2
                             : fermions.doublet        ? 0.25
                                                       : 0;
  return group.coupling * group.coupling * mean_square * spins * fermions.colours();
}

double gauge_renormalisation(const Geometry& geometry, const FermionModel& fermions,
                             const GroupModel& group, const Potential& potential) {
  const double trace = generator_trace(fermions, group, 4);
  if (geometry.dims < 3 || !fermions.back_reaction || trace == 0) return 1;
  // Without a Yukawa coupling, the scalar's mass has no bearing on the fermions.
  const double mass = fermions.coupling != 0
                          ? renormalisation_mass(fermions, potential)
                          : fermions.renormalisation_mass.value_or(std::abs(fermions.mass));
  const double loss = fermions.multiplicity(3) * trace / 8 *
                      mean_polarisability(geometry, fermions, mass * geometry.spacing);
  if (loss < 1) return 1 - loss;
  if (!std::isfinite(loss)) {
    throw InputError("fermions.renormalisation_mass",
                     fmt::format("is {:g}, where this lattice has a fermion mode of zero energy, "
                                 "so the gauge field's Z_A is infinite. Give a positive mass.",
                                 mass));
  }
  throw InputError(
      section_of(group.group) + ".coupling",
      fmt::format("{:g} is past the Landau pole (Z_A = {:.3g} at the renormalisation mass {:.4g}); "
                  "on this lattice the coupling must stay below {:.3g}",
                  group.coupling, 1 - loss, mass, group.coupling / std::sqrt(loss)));
}

}  // namespace diracsea
