#include "fermion/sea/wilson_cells.hpp"

#include <algorithm>
#include <bit>

namespace diracsea {
namespace {

using local::kPatchTerms;
using local::modulus_of;

constexpr std::size_t kMostCells = 16384;
constexpr int kMantissaBits = 52;
constexpr int kCellIndexBits = 24;

/// From here on every omega equals |M| to the last bit, and squares may overflow.
bool is_asymptotic(Complex mass) { return !(std::norm(mass) < 1e200); }

/// The nearest whole number, without a call into the maths library.
Index nearest_index(double x) { return static_cast<Index>(x + std::copysign(0.5, x)); }

}  // namespace

WilsonCells::WilsonCells(const SeaModes& sea, double weight, const FermionModel& fermions,
                         SteppedEnergy stepped)
    : LocalEnergy(true),
      stepped_(stepped),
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

template <class Source, class Use>
void WilsonCells::evaluate(Index sites, const Source& mass_at, const Use& use) const {
  // Separate passes over a few sites let the processor overlap their look-ups.
  constexpr Index kBatch = 32;
  std::array<const Cell*, kBatch> cells{};
  std::array<local::PatchPoint, kBatch> points;
  std::array<local::PatchValue, kBatch> values;
  for (Index first = 0; first < sites; first += kBatch) {
    const Index count = std::min(kBatch, sites - first);
    if (cells_.size() > kMostCells) cells_.clear();  // a field that blows up visits ever more
    for (Index i = 0; i < count; ++i) {
      const Complex mass = mass_at(first + i);
      cells[i] = is_asymptotic(mass) ? &locate(0, 0, points[i])
                                     : &locate(mass.real(), mass.imag(), points[i]);
    }
    local::evaluate_patches(std::span(points).first(count), values.data());
    for (Index i = 0; i < count; ++i) {
      const Complex mass = mass_at(first + i);
      if (is_asymptotic(mass)) {
        use(first + i, total_weight_ * std::abs(mass), total_weight_ * (mass / std::abs(mass)));
        continue;
      }
      const double side = mass.imag() == 0 ? 0 : std::copysign(1, mass.imag());
      double energy = cells[i]->centre + cells[i]->radius * values[i].value;
      Complex gradient(values[i].along_x, side * values[i].along_y);
      for (const Cone& cone : cones_) {
        const Complex shifted = mass + cone.wilson_mass;
        const double omega = modulus_of(shifted);
        const SteppedEnergy::Result level = stepped_(omega);
        energy += cone.weight * (omega + level.excess);
        if (omega != 0) gradient += cone.weight * level.slope * (shifted / omega);
      }
      use(first + i, energy, gradient);
    }
  }
}

double WilsonCells::value(Complex mass) const {
  double result = 0;
  evaluate(
      1, [&](Index) { return mass; }, [&](Index, double energy, Complex) { result = energy; });
  return result;
}

void WilsonCells::kick(const KickSpan& span, double scale) const {
  evaluate(
      span.count, [&](Index site) { return span.phi_at(site); },
      [&](Index site, double, Complex gradient) { span.kick_site(site, scale * gradient); });
}

void WilsonCells::add_values(const KickSpan& span, double* out) const {
  evaluate(
      span.count, [&](Index site) { return span.phi_at(site); },
      [&](Index site, double energy, Complex) { out[site] += energy; });
}

const WilsonCells::Cell& WilsonCells::locate(double real_mass, double imaginary_mass,
                                             local::PatchPoint& point) const {
  const auto corner = static_cast<int>(
      std::min(std::max(0.5 - real_mass / corner_step_, 0.0), static_cast<double>(last_corner_)));
  const double x = real_mass + corner * corner_step_;
  const double y = std::abs(imaginary_mass);
  const double distance = std::max(std::max(std::abs(x), y), least_momentum_);
  const std::uint64_t octave = std::bit_cast<std::uint64_t>(distance) >> kMantissaBits;
  const double radius = radius_per_octave_ * std::bit_cast<double>(octave << kMantissaBits);
  const double inverse = 1 / radius;
  const Index column = nearest_index(x * inverse / 2);
  const Index row = nearest_index(y * inverse / 2);
  const auto centre_x = static_cast<double>(2 * column);
  const auto centre_y = static_cast<double>(2 * row);

  std::uint64_t key = 4 * octave + corner;
  key = (key << kCellIndexBits) + column + (Index{1} << (kCellIndexBits - 1));
  key = (key << kCellIndexBits) + row;
  auto found = cells_.find(key);
  if (found == cells_.end()) {
    found = cells_.emplace(key, fill(corner, radius * Complex(centre_x, centre_y), radius)).first;
  }
  point = {&found->second.polynomial, x * inverse - centre_x, y * inverse - centre_y};
  return found->second;
}

WilsonCells::Cell WilsonCells::fill(int corner, Complex centre, double radius) const {
  const std::vector<double>& nodes = fit_.nodes();
  std::array<double, kPatchTerms> gain_y{};
  for (int j = 0; j < kPatchTerms; ++j)
    gain_y[j] = nodes[j] * (2 * centre.imag() + radius * nodes[j]);

  // The change of omega comes from that of its square: a difference would lose the force on a
  // small cell.
  Cell cell{.radius = radius};
  local::PatchPolynomial change{};
  for (const SeaMode& mode : modes_) {
    const double x = centre.real() + (mode.corner - corner) * corner_step_ + mode.excess;
    const double omega2 = mode.momentum2 + x * x + centre.imag() * centre.imag();
    const double omega = std::sqrt(omega2);
    const double excess = stepped_(omega).excess;
    cell.centre += mode.weight * (omega + excess);
    for (int i = 0; i < kPatchTerms; ++i) {
      const double gain_x = nodes[i] * (2 * x + radius * nodes[i]);
      for (int j = 0; j < kPatchTerms; ++j) {
        const double gain = gain_x + gain_y[j];
        const double there = std::sqrt(omega2 + radius * gain);
        change[i][j] +=
            mode.weight * (gain / (omega + there) + (stepped_(there).excess - excess) / radius);
      }
    }
  }

  // Each pass fits the rows and transposes.
  for (int pass = 0; pass < 2; ++pass) {
    for (int i = 0; i < kPatchTerms; ++i) {
      const std::vector<double> coefficients = fit_.through(change[i], 0, 1);
      for (int n = 0; n < kPatchTerms; ++n) cell.polynomial[n][i] = coefficients[n];
    }
    change = cell.polynomial;
  }
  return cell;
}

}  // namespace diracsea
