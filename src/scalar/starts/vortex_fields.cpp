#include "scalar/starts/vortex_fields.hpp"

#include <utility>

#include "scalar/starts/periodic_box.hpp"

namespace diracsea {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;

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

/// The contraction fades out at `reach`, which keeps the field periodic.
VortexCore vortex_core(Complex offset, Complex velocity, double width, double reach) {
  if (velocity == 0.0) return {std::tanh(std::abs(offset) / width), 0};
  const Complex direction = velocity / std::abs(velocity);
  const double ahead = (offset * std::conj(direction)).real();
  const double stretch =
      (lorentz_factor(std::abs(velocity)) - 1) * fade(std::abs(offset), reach / 2, reach);
  const Complex at_rest = offset + stretch * ahead * direction;
  return {std::tanh(std::abs(at_rest) / width), std::arg(at_rest * std::conj(offset))};
}

}  // namespace

VortexPlane::VortexPlane(std::vector<Vortex> vortices, Complex box, double width)
    : vortices_(std::move(vortices)),
      box_(box.real() > box.imag() ? mirrored(box) : box),
      width_(width),
      is_mirrored_(box.real() > box.imag()),
      nome_square_(std::exp(-kFullTurn * box_.imag() / box_.real())) {
  const double per_area = kFullTurn / (box_.real() * box_.imag());
  Complex dipole;
  Complex drift;
  for (Vortex& vortex : vortices_) {
    if (is_mirrored_)
      vortex = {mirrored(vortex.position), mirrored(vortex.velocity), -vortex.winding};
    vortex.position = nearest_image(vortex.position, box_);
    dipole += static_cast<double>(vortex.winding) * vortex.position;
    drift += vortex.velocity / static_cast<double>(vortices_.size());
    phase_rate_ += per_area * vortex.winding * vortex.velocity.real() * vortex.position.imag();
  }
  // The mean phase gradient is -i per_area times the dipole, up to whole turns. The rate above
  // stills the mean phase; the next term carries it along with the vortices' common drift.
  const Complex least_dipole = nearest_image(dipole, box_);
  extra_turns_ = Complex(0, per_area) * (dipole - least_dipole);
  phase_rate_ -= (Complex(0, -per_area) * least_dipole * std::conj(drift)).real();
}

double VortexPlane::theta_phase(Complex offset) const {
  const double periods = std::floor(offset.imag() / box_.imag());
  const double above = offset.imag() - periods * box_.imag();
  const double k = kFullTurn / box_.real();
  const Complex turn = std::polar(1.0, k * offset.real());
  // One factor for each row of images below the point, and one for each row above it.
  Complex lower = turn * std::exp(-k * above);
  Complex upper = std::conj(turn) * std::exp(-k * (box_.imag() - above));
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
  // theta_1 is periodic along the second axis only up to a phase, which this slope takes out.
  const double slope = -kFullTurn * place.imag() / (box_.real() * box_.imag());
  double modulus = 1;
  double phase = phase_rate_ * time + (extra_turns_ * std::conj(place)).real();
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

Complex VortexLoop::at(Complex place, double height, double time) const {
  place = nearest_image(place - time * velocity, box);
  height = std::remainder(height - time * climb, box_height);
  const double from_axis = std::abs(place);
  const double edge = std::min(box.real(), box.imag()) / 2;

  // A plane through the axis cuts the loop in a vortex and an antivortex. Their phase jumps by a
  // full turn on the loop's disc alone, so it can fade to zero towards the faces of the box.
  const Complex near(from_axis - radius, height);
  const Complex far(from_axis + radius, height);
  const double phase = std::arg(near * std::conj(far)) * fade(from_axis, radius, edge) *
                       fade(std::abs(height), 0, box_height / 2);

  const double outwards = from_axis == 0 ? 0 : (velocity * std::conj(place)).real() / from_axis;
  const double reach = std::min({radius, edge - radius, box_height / 2});
  const VortexCore core = vortex_core(near, {outwards, climb}, width, reach);
  return std::polar(core.modulus * std::tanh(std::abs(far) / width), phase + core.phase);
}

}  // namespace diracsea
