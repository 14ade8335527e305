#include "physics/wilson_patches.hpp"

#include <algorithm>
#include <bit>

namespace diracsea {
namespace {

using local::kPatchTerms;

constexpr std::size_t kMostTiles = 16384;
constexpr int kMantissaBits = 52;
constexpr int kTileIndexBits = 24;

/// From here on every omega equals |M| to the last bit, and squares may overflow.
bool is_asymptotic(Complex mass) { return !(std::norm(mass) < 1e200); }

/// The nearest whole number, without a call into the maths library.
Index nearest_index(double x) { return static_cast<Index>(x + std::copysign(0.5, x)); }

double modulus_of(Complex z) {
  const double square = std::norm(z);
  return std::isnormal(square) ? std::sqrt(square) : std::abs(z);
}

}  // namespace

WilsonPatches::WilsonPatches(const SeaModes& sea, double weight, const FermionModel& fermions)
    : LocalEnergy(true),
      fermions_(fermions),
      last_corner_(sea.corners() - 1),
      corner_step_(sea.corner_mass(1)),
      least_momentum_(std::abs(corner_step_ / fermions.r())),
      // A large r brings the singularities nearer to the real masses.
      radius_per_octave_(0.25 /
                         std::exp2(std::ceil(std::log2(std::max(std::abs(fermions.r()), 1.0))))) {
  std::vector<double> cone_weights(sea.corners());
  sea.for_each([&](SeaMode mode) {
    mode.weight *= weight;
    total_weight_ += mode.weight;
    if (mode.momentum2 == 0) {
      cone_weights[mode.corner] += mode.weight;
    } else {
      least_momentum_ = std::min(least_momentum_, std::sqrt(mode.momentum2));
      modes_.push_back(mode);
    }
  });
  for (int corner = 0; corner <= last_corner_; ++corner) {
    if (cone_weights[corner] != 0)
      cones_.push_back({sea.corner_mass(corner), cone_weights[corner]});
  }
}

double WilsonPatches::value(Complex phi) const {
  const Complex mass = fermions_.mass_at(phi);
  if (is_asymptotic(mass)) return total_weight_ * std::abs(mass);
  const auto [tile, point, radius] = locate(mass);
  std::array<double, kPatchTerms> rows{};
  for (int n = 0; n < kPatchTerms; ++n) rows[n] = horner(tile->patch[n], point.imag());
  double sum = tile->centre + radius * horner(rows, point.real());
  for (const Cone& cone : cones_) sum += cone.weight * modulus_of(mass + cone.wilson_mass);
  return sum;
}

void WilsonPatches::kick(const KickSpan& span, double scale) const {
  for (Index site = 0; site < span.count; ++site) {
    span.kick_site(site,
                   -scale * fermions_.coupling * gradient(fermions_.mass_at(span.phi_at(site))));
  }
}

void WilsonPatches::add_values(const ScalarState& state, Field& out) const {
  for (Index site = 0; site < std::ssize(out); ++site) out[site] += value(state.phi_at(site));
}

Complex WilsonPatches::gradient(Complex mass) const {
  if (is_asymptotic(mass)) return total_weight_ * (mass / std::abs(mass));
  const Place place = locate(mass);
  const Complex upper = local::patch_gradient(place.tile->patch, place.point);
  Complex sum(upper.real(), mass.imag() == 0 ? 0 : std::copysign(1, mass.imag()) * upper.imag());
  for (const Cone& cone : cones_) {
    const Complex shifted = mass + cone.wilson_mass;
    if (shifted != 0.0) sum += cone.weight * (shifted / modulus_of(shifted));
  }
  return sum;
}

WilsonPatches::Place WilsonPatches::locate(Complex mass) const {
  const auto corner = static_cast<int>(nearest_index(
      std::clamp(-mass.real() / corner_step_, 0.0, static_cast<double>(last_corner_))));
  const Complex offset(mass.real() + corner * corner_step_, std::abs(mass.imag()));
  const double distance = std::max({std::abs(offset.real()), offset.imag(), least_momentum_});
  const std::uint64_t octave = std::bit_cast<std::uint64_t>(distance) >> kMantissaBits;
  const double radius = radius_per_octave_ * std::bit_cast<double>(octave << kMantissaBits);
  const Complex sides = offset * (0.5 / radius);
  const Index column = nearest_index(sides.real());
  const Index row = nearest_index(sides.imag());
  const Complex centre(static_cast<double>(column), static_cast<double>(row));

  std::uint64_t key = 4 * octave + corner;
  key = (key << kTileIndexBits) + column + (Index{1} << (kTileIndexBits - 1));
  key = (key << kTileIndexBits) + row;
  auto found = tiles_.find(key);
  if (found == tiles_.end()) {
    if (tiles_.size() == kMostTiles) tiles_.clear();  // a field that blows up leaves a long trail
    found = tiles_.emplace(key, fill(corner, 2 * radius * centre, radius)).first;
  }
  return {&found->second, 2.0 * (sides - centre), radius};
}

WilsonPatches::Tile WilsonPatches::fill(int corner, Complex centre, double radius) const {
  const std::vector<double>& nodes = fit_.nodes();
  std::array<double, kPatchTerms> gain_y{};
  for (int j = 0; j < kPatchTerms; ++j)
    gain_y[j] = nodes[j] * (2 * centre.imag() + radius * nodes[j]);

  // The change of omega comes from that of its square: a difference would lose the force on a
  // small patch.
  Tile tile;
  local::Patch change{};
  for (const SeaMode& mode : modes_) {
    const double x = centre.real() + (mode.corner - corner) * corner_step_ + mode.excess;
    const double omega2 = mode.momentum2 + x * x + centre.imag() * centre.imag();
    const double omega = std::sqrt(omega2);
    tile.centre += mode.weight * omega;
    for (int i = 0; i < kPatchTerms; ++i) {
      const double gain_x = nodes[i] * (2 * x + radius * nodes[i]);
      for (int j = 0; j < kPatchTerms; ++j) {
        const double gain = gain_x + gain_y[j];
        change[i][j] += mode.weight * gain / (omega + std::sqrt(omega2 + radius * gain));
      }
    }
  }

  // Each pass fits the rows and transposes.
  for (int pass = 0; pass < 2; ++pass) {
    for (int i = 0; i < kPatchTerms; ++i) {
      const std::vector<double> coefficients = fit_.through(change[i], 0, 1);
      for (int n = 0; n < kPatchTerms; ++n) tile.patch[n][i] = coefficients[n];
    }
    change = tile.patch;
  }
  return tile;
}

}  // namespace diracsea
