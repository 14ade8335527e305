#include "fermion/sea/cell_table.hpp"

#include <algorithm>
#include <bit>

namespace diracsea {
namespace {

constexpr std::size_t kUnfilledSlot = 0;
constexpr std::size_t kExactSlot = 1;
constexpr std::size_t kFirstFreeSlot = 2;
constexpr int kSignAndExponentBits = 12;

/// The sign and the power of two of x.
double octave_of(double x) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(x) &
                               ~(~std::uint64_t{0} >> kSignAndExponentBits));
}

}  // namespace

CellTable::CellTable(Curve exact, const Design& design)
    : LocalEnergy(design.is_complex),
      exact_(std::move(exact)),
      at_zero_(exact_(0)),
      tolerance_(design.tolerance),
      fit_(local::CellForce::terms_for(design.argument.is_squared)) {
  constexpr double kNoPolynomial = std::numeric_limits<double>::quiet_NaN();
  force_.argument = design.argument;
  force_.bits = design.bits;
  force_.slots.resize(std::size_t{1} << (kSignAndExponentBits + design.bits));
  force_.slopes.resize(kFirstFreeSlot * force_.terms(), kNoPolynomial);
  force_.energies.resize(kFirstFreeSlot * (force_.terms() + 2), kNoPolynomial);
}

inline std::size_t CellTable::slot_of(double argument) const {
  const std::uint64_t key = force_.key_of(argument);
  if (force_.slots[key] == kUnfilledSlot) force_.slots[key] = static_cast<std::uint16_t>(fill(key));
  return force_.slots[key];
}

void CellTable::add_values(const KickSpan& span, double* out) const {
  missed_.clear();
  add_by_cells(force_, span, out, missed_);
  std::vector<local::MissedSite> none;
  for (const auto& [site, argument] : missed_) {
    if (slot_of(argument) == kExactSlot) {
      out[site] += exact_at(span.phi_at(site)).value;
    } else {
      add_by_cells(force_, span.only(site), out + site, none);
    }
  }
}

void CellTable::kick(const KickSpan& span, double scale) const {
  missed_.clear();
  kick_by_cells(force_, span, scale, missed_);
  std::vector<local::MissedSite> none;
  for (const auto& [site, argument] : missed_) {
    if (slot_of(argument) == kExactSlot) {
      span.kick_site(site, scale * exact_derivative(span.phi_at(site)));
    } else {
      kick_by_cells(force_, span.only(site), scale, none);
    }
  }
}

std::size_t CellTable::fill(std::uint64_t key) const {
  const auto inner = std::bit_cast<double>(key << force_.shift());
  if (!std::isnormal(inner)) return kExactSlot;
  const double unit = octave_of(inner);
  const double half = force_.half_cell();
  const auto sample_at = [&](double z) { return sample(inner + unit * (half + z)); };

  std::vector<double> samples;
  double largest = 0;
  double noise = 0;
  for (const double node : fit_.nodes()) {
    const Derivatives exact = sample_at(half * node);
    if (!exact.is_finite()) return kExactSlot;
    samples.push_back(exact.slope);
    largest = std::max(largest, std::abs(exact.slope));
    noise = std::max(noise, exact.slope_error);
  }
  const std::vector<double> slope = fit_.through(samples, 0, half);
  std::vector<double> energy{0};
  for (int n = 0; n < force_.terms(); ++n) energy.push_back(unit * slope[n] / (n + 1));
  const Derivatives start = sample_at(-half);
  energy[0] = start.value - horner(energy, -half);

  // Far out on a plateau, the force is too weak for its relative error to matter.
  const double unfelt = 1e-3 * Derivatives::kRounding * std::abs(start.value / unit);
  const double allowed = tolerance_ * largest + 8 * noise + unfelt;
  const bool starts_at_origin = force_.argument.is_squared && inner == force_.argument.offset;
  for (const double z : {-half, 0.0, half}) {  // where the error of the fit peaks
    if (z < 0 && starts_at_origin) continue;
    const Derivatives exact = z < 0 ? start : sample_at(z);
    const double allowed_gap =
        allowed * std::abs(unit) * half + 8 * (start.value_error + exact.value_error);
    const bool fits = std::isfinite(allowed_gap) &&
                      std::abs(horner(slope, z) - exact.slope) <= allowed &&
                      std::abs(horner(energy, z) - exact.value) <= allowed_gap;
    if (!fits) return kExactSlot;
  }

  energy.push_back(0);  // the kernel loads pairs
  std::size_t slot = force_.slopes.size() / slope.size();
  if (slot > std::numeric_limits<std::uint16_t>::max()) {
    // Only a field that blows up gets here. Any cell can be filled again with the same bits.
    slot = kFirstFreeSlot;
    std::ranges::fill(force_.slots, kUnfilledSlot);
    force_.slopes.resize(slot * slope.size());
    force_.energies.resize(slot * energy.size());
  }
  force_.slopes.insert(force_.slopes.end(), slope.begin(), slope.end());
  force_.energies.insert(force_.energies.end(), energy.begin(), energy.end());
  return slot;
}

Derivatives CellTable::sample(double argument) const {
  if (!force_.argument.is_squared) return exact_(argument);
  const double modulus = std::sqrt(argument - force_.argument.offset);
  Derivatives exact = exact_(modulus);
  exact.slope /= 2 * modulus;
  exact.slope_error /= 2 * modulus;
  return exact;
}

Derivatives CellTable::exact_at(Complex mass) const {
  const double x =
      force_.argument.is_squared ? std::abs(mass) : mass.real() + force_.argument.offset;
  if (!std::isfinite(x)) return {x - x, x - x};
  return x == 0 ? at_zero_ : exact_(x);
}

Complex CellTable::exact_derivative(Complex mass) const {
  const Derivatives exact = exact_at(mass);
  const double slope = exact.slope;
  if (!force_.argument.is_squared) return slope;
  if (mass == 0.0) return std::isfinite(exact.value) ? Complex() : Complex(slope, slope);
  return slope * (mass / std::abs(mass));
}

}  // namespace diracsea
