#include "evolve/step_limits/field_survey.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace diracsea {
namespace {

/// Two values in one vector register, which every processor has.
using Lanes = double __attribute__((vector_size(16)));

/// The range and the first two moments of a stream of values.
class Tally {
 public:
  template <class Values>
  void add_row(Index length, const Values& pair_at) {
    Index x = 0;
    for (; x + 2 * kAbreast <= length; x += 2 * kAbreast) {
#pragma GCC unroll 4
      for (int i = 0; i < kAbreast; ++i) parts_[i].add(pair_at(x + 2 * i), Lanes{1, 1});
    }
    for (; x < length; ++x) {
      const double value = pair_at(x)[0];
      parts_[0].add(Lanes{value, value}, Lanes{1, 0});
    }
  }

  FieldRange range() const {
    FieldRange own{kInfinity, -kInfinity};
    for (const Part& part : parts_) {
      own = {std::min({own.low, part.low[0], part.low[1]}),
             std::max({own.high, part.high[0], part.high[1]})};
    }
    return own;
  }

  std::array<double, 2> moments() const {
    std::array<double, 2> sums{};
    for (const Part& part : parts_) {
      sums[0] += part.sum[0] + part.sum[1];
      sums[1] += part.squares[0] + part.squares[1];
    }
    return sums;
  }

 private:
  static constexpr int kAbreast = 3;  // independent sums, which the processor overlaps
  static constexpr double kInfinity = std::numeric_limits<double>::infinity();

  struct Part {
    Lanes low{kInfinity, kInfinity};
    Lanes high{-kInfinity, -kInfinity};
    Lanes sum{};
    Lanes squares{};

    void add(Lanes values, Lanes weights) {
      low = values < low ? values : low;
      high = values > high ? values : high;
      sum += weights * values;
      squares += weights * values * values;
    }
  };

  std::array<Part, kAbreast> parts_;
};

/// A RowArray may be read beyond its end.
Lanes pair_from(const double* values) {
  Lanes pair;
  std::memcpy(&pair, values, sizeof pair);
  return pair;
}

/// A field on this rank's block: its real part, and a complex one's squared modulus.
struct FieldTally {
  Tally reals;
  Tally norms;

  FieldTally(const RowArray<double>& values, Index first, int components) {
    const RowShape& shape = values.shape();
    shape.each_row([&](Index plane, Index row) {
      const double* real = values.row(first, plane, row);
      reals.add_row(shape.length(), [=](Index x) { return pair_from(real + x); });
      if (components == 1) return;
      norms.add_row(shape.length(), [=, stride = shape.member_stride](Index x) {
        const auto square = [&](int c) {
          return pair_from(real + c * stride + x) * pair_from(real + c * stride + x);
        };
        const Lanes first_entry = square(0) + square(1);
        return components == 2 ? first_entry : first_entry + square(2) + square(3);
      });
    });
  }
};

/// |m - g phi|^2 = m^2 - 2 m g Re phi + g^2 |phi|^2 is largest at an end of the range of Re phi,
/// with the largest |phi|^2, which is `norm`. A real field passes 0 for that.
std::array<Complex, 2> extremes_of(FieldRange real, double norm) {
  const auto with_real = [&](double x) {
    return Complex(x, std::sqrt(std::max(norm - x * x, 0.0)));
  };
  return {with_real(real.low), with_real(real.high)};
}

}  // namespace

FieldSurvey survey_fields(const ProcessGrid& grid, const ScalarSector& scalars, FieldPeaks peaks) {
  const auto over_ranks = [&](FieldRange own) {
    return FieldRange{grid.all().min(own.low), grid.all().max(own.high)};
  };
  const auto sites = static_cast<double>(grid.geometry().sites());
  FieldSurvey survey;
  Index first = 0;
  for (const NamedField& field : scalars.model().fields()) {
    const bool is_complex = field.representation.is_complex();
    const FieldTally tally(scalars.fields().values(), first, field.components());
    std::array<double, 2> sums = tally.reals.moments();
    if (is_complex) sums[1] = tally.norms.moments()[0];
    if (!grid.ensemble().is_root()) sums = {};
    grid.all().sum(sums);
    const double mean = sums[0] / sites;
    const double rms = std::sqrt(sums[1] / sites);
    survey.is_finite = survey.is_finite && std::isfinite(rms);
    survey.typical.push_back(mean < 0 && !is_complex ? -rms : rms);

    FieldRange real = over_ranks(tally.reals.range());
    const FieldRange norm = is_complex ? over_ranks(tally.norms.range()) : FieldRange{};
    FieldRange modulus{std::sqrt(norm.low), std::sqrt(norm.high)};
    if (peaks == FieldPeaks::kLeftOut) {
      const double spread = std::sqrt(2 * std::max(rms * rms - mean * mean, 0.0));
      real = {std::max(real.low, mean - spread), std::min(real.high, mean + spread)};
      modulus.high = std::min(modulus.high, std::abs(mean) + spread);
    }
    survey.ranges.push_back(is_complex ? modulus : real);
    if (first == 0) survey.phi = extremes_of(real, modulus.high * modulus.high);
    first += field.components();
  }
  return survey;
}

FieldBounds FieldSurvey::bounds(const ScalarMasses& masses, double scale_factor) const {
  FieldBounds all = masses.within(ranges, scale_factor);
  all.scalar_mass2 = std::max(all.scalar_mass2, masses.at(typical, scale_factor).scalar_mass2);
  all.phi = phi;
  return all;
}

std::array<Complex, 2> own_extremes_of_phi(const ScalarSector& scalars) {
  const bool is_complex = scalars.model().components() > 1;
  const FieldTally tally(scalars.fields().values(), 0, scalars.model().components());
  return extremes_of(tally.reals.range(), is_complex ? tally.norms.range().high : 0);
}

}  // namespace diracsea
