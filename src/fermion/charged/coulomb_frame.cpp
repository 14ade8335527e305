#include "fermion/charged/coulomb_frame.hpp"

#include <cmath>
#include <numbers>

#include "fermion/charged/link_coupling.hpp"
#include "fermion/sector.hpp"
#include "gauge/observables/coulomb_gauge.hpp"

namespace diracsea {

CoulombFrame::CoulombFrame(const FermionSector& fermions) : form_(fermions.ensemble().plan().form) {
  if (form_.phases == 0) return;
  const GaugeField& u1 = *fermions.link_coupling()->u1();
  const Geometry& geometry = fermions.grid().geometry();
  const LongitudinalPart part = longitudinal_part(u1);
  for (int chirality = 0; chirality < form_.phases; ++chirality) {
    const double generator = u1.model().coupling * fermions.model().chiral_charges()[chirality];
    Point taken_out{};  // K
    for (int axis = 0; axis < geometry.dims; ++axis) {
      const double step = 2 * std::numbers::pi / geometry.length(axis);
      // The small offset keeps round-off from deciding a case of exactly half a step.
      taken_out[axis] = step * std::round(generator * part.mean[axis] / step + 1e-9);
      if (form_.phases == 1) shift_[axis] = generator * part.mean[axis] - taken_out[axis];
    }
    phases_[chirality].resize(part.chi.size());
    for_each_site(fermions.grid().block(), [&](Index site, const Coord& x) {
      double angle = generator * part.chi[site];
      for (int axis = 0; axis < 3; ++axis) {
        angle += taken_out[axis] * geometry.spacing * static_cast<double>(x[axis]);
      }
      phases_[chirality][site] = std::polar(1.0, -angle);
    });
  }
}

double CoulombFrame::bytes(const Geometry& geometry, const Layout& layout, const DiracForm& form) {
  return static_cast<double>(form.phases * layout.block(geometry, 0).sites()) * sizeof(Complex);
}

// With four spins gamma5 is -1 for the first two and +1 for the others. In 1+1 it is -1 for the sum
// of the two spins, and +1 for their difference.
void CoulombFrame::turn(SpinorView psi, bool back) const {
  if (form_.phases == 0) return;
  const auto times_phase = [&](int chirality, std::size_t site, Complex z) {
    const double re = phases_[chirality][site].real();
    const double im = (back ? -1 : 1) * phases_[chirality][site].imag();
    return Complex(re * z.real() - im * z.imag(), re * z.imag() + im * z.real());
  };
  const bool is_chiral = form_.phases == 2;
  for (std::size_t c = 0; c < psi.size(); c += 2) {
    const int chirality = is_chiral && form_.spins() == 4 && c % 4 == 2 ? 1 : 0;
    for (std::size_t site = 0; site < psi[c].size(); ++site) {
      Complex& first = psi[c][site];
      Complex& second = psi[c + 1][site];
      if (is_chiral && form_.dims == 1) {
        const Complex left = times_phase(0, site, (first + second) / 2.0);
        const Complex right = times_phase(1, site, (first - second) / 2.0);
        first = left + right;
        second = left - right;
      } else {
        first = times_phase(chirality, site, first);
        second = times_phase(chirality, site, second);
      }
    }
  }
}

}  // namespace diracsea
