#pragma once

#include <Random123/philox.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "lattice/geometry.hpp"

namespace diracsea {

/// What random numbers are for. Each use has a stream of its own, so none disturbs another.
enum class Stream : std::uint64_t { kScalarStart = 1, kEnsemble = 2, kLevelProbe = 3 };

/// Random numbers that depend only on their labels, never on the rank that asks or on the order.
/// `member` is an ensemble member or a term of the scalar's start; `site` is a global site number.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream, Index member)
      : key_{{seed, static_cast<std::uint64_t>(stream)}}, member_(member) {}

  /// Four numbers in (0, 1).
  std::array<double, 4> uniform(Index site, Index draw = 0, std::uint64_t attempt = 0) const {
    const Generator::ctr_type counter{
        {static_cast<std::uint64_t>(site), member_, static_cast<std::uint64_t>(draw), attempt}};
    const auto bits = Generator()(counter, key_);
    std::array<double, 4> numbers{};
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      numbers[i] = (static_cast<double>(static_cast<Index>(bits[i] >> 12)) + 0.5) * 0x1p-52;
    }
    return numbers;
  }

  /// A complex Gaussian number with <|z|^2> = 1.
  Complex gaussian(Index site, Index draw = 0) const {
    for (std::uint64_t attempt = 0;; ++attempt) {  // Marsaglia's polar method
      const auto u = uniform(site, draw, attempt);
      for (const int first : {0, 2}) {
        const Complex point(2 * u[first] - 1, 2 * u[first + 1] - 1);
        const double square = point.real() * point.real() + point.imag() * point.imag();
        if (square < 1) return point * std::sqrt(-std::log(square) / square);
      }
    }
  }

  /// A complex number of unit modulus.
  Complex phase(Index site, Index draw = 0) const {
    return std::polar(1.0, 2 * std::numbers::pi * uniform(site, draw)[1]);
  }

 private:
  using Generator = r123::Philox4x64;

  Generator::key_type key_;
  std::uint64_t member_;
};

}  // namespace diracsea
