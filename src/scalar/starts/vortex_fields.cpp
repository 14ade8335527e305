#include "scalar/starts/vortex_fields.hpp"

#include <utility>

#include "scalar/starts/periodic_box.hpp"

namespace diracsea {
namespace {

constexpr double kTwoPi = 2 * std::numbers::pi;

/// Swaps the two axes.
Complex mirrored(Complex z) { return {z.imag(), z.real()}; }

Complex nearest_image(Complex offset, Complex box) {
  return {std::remainder(offset.real(), box.real()), std::remainder(offset.imag(), box.imag())};
}

/// Falls smoothly from 1 at `begin` to 0 at `end`.
double fade(double distance, double begin, double end) {
  if (distance >= end) return 0;
  if (distance <= begin) return 1;
  return (1 + std::cos(std::numbers::pi * (distance - begin) / (end - begin))) / 2;
}

/// The core of a moving vortex: its modulus, and what Lorentz contraction adds to its phase.
struct VortexCore {
  double modulus;
  double phase;
};

/// The profile tanh(r' / width), where r' is `offset` in the vortex's rest frame: its component
/// along the velocity is multiplied by gamma. That factor is reduced smoothly to 1 between the
/// distances reach / 2 and `reach`, so that the field stays periodic.
VortexCore vortex_core(Complex offset, Complex velocity, double width, double reach) {
  if (velocity == 0.0) return {std::tanh(std::abs(offset) / width), 0};
  const Complex direction = velocity / std::abs(velocity);
  const double along_motion = (offset * std::conj(direction)).real();
  const double stretch =
      (lorentz_factor(std::abs(velocity)) - 1) * fade(std::abs(offset), reach / 2, reach);
  const Complex at_rest = offset + stretch * along_motion * direction;
  return {std::tanh(std::abs(at_rest) / width), std::arg(at_rest * std::conj(offset))};
}

}  // namespace

VortexPlane::VortexPlane(std::vector<Vortex> vortices, Complex box, double width)
    : vortices_(std::move(vortices)),
      box_(box.real() > box.imag() ? mirrored(box) : box),
      width_(width),
      is_mirrored_(box.real() > box.imag()),
      nome_square_(std::exp(-kTwoPi * box_.imag() / box_.real())) {
  const double per_area = kTwoPi / (box_.real() * box_.imag());
  Complex dipole;
  Complex mean_velocity;
  for (Vortex& vortex : vortices_) {
    if (is_mirrored_)
      vortex = {mirrored(vortex.position), mirrored(vortex.velocity), -vortex.winding};
    vortex.position = nearest_image(vortex.position, box_);
    dipole += static_cast<double>(vortex.winding) * vortex.position;
    mean_velocity += vortex.velocity / static_cast<double>(vortices_.size());
    phase_rate_ += per_area * vortex.winding * vortex.velocity.real() * vortex.position.imag();
  }
  // With the dipole moment D = sum of n_j z_j, the mean phase gradient is -2 pi i D / area. Adding
  // whole windings round the box shifts D by sides of the box, so the nearest image of D gives the
  // smallest gradient. The rate summed above cancels the change of the mean phase as the vortices
  // move. The last term, -gradient . mean_velocity, makes the phase pattern move with them.
  const Complex least_dipole = nearest_image(dipole, box_);
  extra_gradient_ = Complex(0, per_area) * (dipole - least_dipole);
  phase_rate_ -= (Complex(0, -per_area) * least_dipole * std::conj(mean_velocity)).real();
}

double VortexPlane::theta_phase(Complex offset) const {
  const double periods = std::floor(offset.imag() / box_.imag());
  const double above = offset.imag() - periods * box_.imag();
  const double k = kTwoPi / box_.real();
  const Complex phase_factor = std::polar(1.0, k * offset.real());
  // Jacobi's product formula for theta_1. Each factor vanishes on one row of periodic images, below
  // the point (`lower`) or above it (`upper`), and the factors tend to 1 geometrically.
  Complex lower = phase_factor * std::exp(-k * above);
  Complex upper = std::conj(phase_factor) * std::exp(-k * (box_.imag() - above));
  Complex product = 1;
  while (std::norm(lower) + std::norm(upper) > 1e-32) {
    product *= (1.0 - lower) * (1.0 - upper);
    lower *= nome_square_;
    upper *= nome_square_;
  }
  return std::arg(product) + std::numbers::pi * periods - (periods + 0.5) * k * offset.real();
}

Complex VortexPlane::at(Complex place, double time) const {
  if (is_mirrored_) place = mirrored(place);
  // Over one period of the second axis, the phase of theta_1(z - z_j) changes by an amount that
  // depends on x_j. The term slope * x_j cancels that change.
  const double slope = -kTwoPi * place.imag() / (box_.real() * box_.imag());
  double modulus = 1;
  double phase = phase_rate_ * time + (extra_gradient_ * std::conj(place)).real();
  for (const Vortex& vortex : vortices_) {
    const Complex position = vortex.position + time * vortex.velocity;
    const VortexCore core = vortex_core(nearest_image(place - position, box_), vortex.velocity,
                                        width_, box_.real() / 2);
    modulus *= std::pow(core.modulus, std::abs(vortex.winding));
    phase +=
        vortex.winding * (theta_phase(place - position) + core.phase + slope * position.real());
  }
  return std::polar(modulus, phase);
}

// Over a period of the first axis, the phase of `at` gains N pi. Over one of the second, it gains
// N (pi - 2 pi x / L_x). If the axes are swapped, that is already the twist that we need.
double VortexPlane::phase(Complex place) const {
  const Complex seen = is_mirrored_ ? mirrored(place) : place;
  const double x = seen.real() / box_.real();
  const double y = seen.imag() / box_.imag();
  const double twist = (is_mirrored_ ? 0 : kTwoPi * x * y) - std::numbers::pi * (x + y);
  double sum = (extra_gradient_ * std::conj(seen)).real();
  for (const Vortex& vortex : vortices_) {
    sum += vortex.winding * (theta_phase(seen - vortex.position) + twist -
                             kTwoPi * y * vortex.position.real() / box_.real());
  }
  return sum;
}

Complex VortexLoop::at(Complex place, double height, double time) const {
  place = nearest_image(place - time * velocity, box);
  height = std::remainder(height - time * normal_velocity, box_height);
  const double from_axis = std::abs(place);
  const double edge = std::min(box.real(), box.imag()) / 2;

  // A plane through the loop's axis cuts the loop at a vortex and an antivortex, and the phase is
  // that of this pair. It jumps by 2 pi only across the disc that the loop bounds. Outside the disc
  // it is continuous, so it can be scaled smoothly to zero at the faces of the box, which makes it
  // periodic.
  const Complex to_near_side(from_axis - radius, height);
  const Complex to_far_side(from_axis + radius, height);
  const double phase = std::arg(to_near_side * std::conj(to_far_side)) *
                       fade(from_axis, radius, edge) * fade(std::abs(height), 0, box_height / 2);

  const double outwards = from_axis == 0 ? 0 : (velocity * std::conj(place)).real() / from_axis;
  const double reach = std::min({radius, edge - radius, box_height / 2});
  const VortexCore core = vortex_core(to_near_side, {outwards, normal_velocity}, width, reach);
  return std::polar(core.modulus * std::tanh(std::abs(to_far_side) / width), phase + core.phase);
}

}  // namespace diracsea
