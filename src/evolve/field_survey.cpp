#include "evolve/field_survey.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace diracsea {
namespace {

/// Two values side by side, which every processor takes at once.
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

  Reach range() const {
    Reach own{kInfinity, -kInfinity};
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
  static constexpr int kAbreast = 3;  // lest each operation wait for the one before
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

  FieldTally(const RowArray<double>& values, Index first, bool is_complex) {
    const RowShape& shape = values.shape();
    shape.each_row([&](Index plane, Index row) {
      const double* real = values.row(first, plane, row);
      reals.add_row(shape.length(), [=](Index x) { return pair_from(real + x); });
      if (!is_complex) return;
      const double* imag = values.row(first + 1, plane, row);
      norms.add_row(shape.length(), [=](Index x) {
        return pair_from(real + x) * pair_from(real + x) +
               pair_from(imag + x) * pair_from(imag + x);
      });
    });
  }
};

/// |m - g phi|^2 grows with |phi|, and is linear in the real part. A real field has `norm` 0.
std::array<Complex, 2> extremes_of(Reach real, double norm) {
  const auto with_real = [&](double x) {
    return Complex(x, std::sqrt(std::max(norm - x * x, 0.0)));
  };
  return {with_real(real.low), with_real(real.high)};
}

}  // namespace

FieldSurvey survey_fields(const ProcessGrid& grid, const ScalarSector& scalars) {
  const auto over_ranks = [&](Reach own) {
    return Reach{grid.all().min(own.low), grid.all().max(own.high)};
  };
  FieldSurvey survey;
  Index first = 0;
  for (const NamedField& field : scalars.model().fields()) {
    const FieldTally tally(scalars.fields().values(), first, field.representation.is_complex());
    std::array<double, 2> sums = tally.reals.moments();
    if (field.representation.is_complex()) sums[1] = tally.norms.moments()[0];
    if (!grid.ensemble().is_root()) sums = {};
    grid.all().sum(sums);
    const double rms = std::sqrt(sums[1] / static_cast<double>(grid.geometry().sites()));
    survey.is_finite = survey.is_finite && std::isfinite(rms);
    survey.typical.push_back(sums[0] < 0 ? -rms : rms);

    const Reach real = over_ranks(tally.reals.range());
    const Reach norm =
        field.representation.is_complex() ? over_ranks(tally.norms.range()) : Reach{};
    survey.reach.push_back(field.representation.is_complex()
                               ? Reach{std::sqrt(norm.low), std::sqrt(norm.high)}
                               : real);
    if (first == 0) survey.phi = extremes_of(real, norm.high);
    first += field.components();
  }
  return survey;
}

std::array<Complex, 2> own_extremes_of_phi(const ScalarSector& scalars) {
  const bool is_complex = scalars.model().components() == 2;
  const FieldTally tally(scalars.fields().values(), 0, is_complex);
  return extremes_of(tally.reals.range(), is_complex ? tally.norms.range().high : 0);
}

}  // namespace diracsea
