#pragma once

#include <Random123/philox.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <span>

#include "lattice/geometry.hpp"

namespace diracsea {

/// Each use of random numbers has its own stream, so drawing more for one does not change another.
enum class Stream : std::uint64_t {
  kScalarStart = 1,
  kEnsemble = 2,
  kLevelProbe = 3,
  kGaugeStart = 4
};

/// Random numbers that are a pure function of (seed, stream, member, site, draw), by the Philox
/// generator. They do not depend on which rank asks for them, or in what order. `member` numbers a
/// member of the ensemble, or a term of the scalar's start. `site` is Geometry::site_number, and
/// `draw` tells apart several numbers at one site.
class Random {
 public:
  Random(std::uint64_t seed, Stream stream, Index member)
      : key_{{seed, static_cast<std::uint64_t>(stream)}}, member_(member) {}

  /// Four independent numbers, uniform in (0, 1).
  std::array<double, 4> uniform(Index site, Index draw = 0, std::uint64_t attempt = 0) const {
    const auto bits = bits_of(site, draw, attempt);
    return {fraction(bits[0]), fraction(bits[1]), fraction(bits[2]), fraction(bits[3])};
  }

  /// A complex Gaussian number with <|z|^2> = 1.
  Complex gaussian(Index site, Index draw = 0) const {
    Complex number;
    gaussians(site, draw, {&number, 1});
    return number;
  }

  /// `gaussian` for consecutive sites, by Marsaglia's polar method: z = u sqrt(-ln|u|^2 / |u|^2),
  /// with u uniform in the unit disc. Each stage has its own loop, so that the processor can work
  /// on several sites at once.
  void gaussians(Index first_site, Index draw, std::span<Complex> numbers) const {
    constexpr Index kChunk = 64;
    std::array<Generator::ctr_type, kChunk> bits;
    std::array<double, kChunk> logarithms;
    for (Index first = 0; first < std::ssize(numbers); first += kChunk) {
      const Index count = std::min(kChunk, std::ssize(numbers) - first);
      const Index site = first_site + first;
      Complex* points = &numbers[first];
      for (Index i = 0; i < count; ++i) bits[i] = bits_of(site + i, draw, 0);
      for (Index i = 0; i < count; ++i) points[i] = candidate(bits[i]);
      for (Index i = 0; i < count; ++i) {
        for (std::uint64_t attempt = 1; square_of(points[i]) >= 1; ++attempt) {
          points[i] = candidate(bits_of(site + i, draw, attempt));
        }
      }
      for (Index i = 0; i < count; ++i) logarithms[i] = std::log(square_of(points[i]));
      for (Index i = 0; i < count; ++i)
        points[i] *= std::sqrt(-logarithms[i] / square_of(points[i]));
    }
  }

  /// exp(i theta), with theta uniform in (0, 2 pi).
  Complex phase(Index site, Index draw = 0) const {
    return std::polar(1.0, 2 * std::numbers::pi * uniform(site, draw)[1]);
  }

 private:
  using Generator = r123::Philox4x64;

  static double square_of(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

  static double fraction(std::uint64_t bits) {
    return (static_cast<double>(static_cast<Index>(bits >> 12)) + 0.5) * 0x1p-52;
  }

  /// Makes two points, uniform in the square [-1, 1]^2. Returns the first if it lies in the unit
  /// disc, and otherwise the second, which the caller must test.
  static Complex candidate(const Generator::ctr_type& bits) {
    const auto point = [&](int first) {
      return Complex(2 * fraction(bits[first]) - 1, 2 * fraction(bits[first + 1]) - 1);
    };
    return point(2 * static_cast<int>(square_of(point(0)) >= 1));  // faster than an `if`
  }

  Generator::ctr_type bits_of(Index site, Index draw, std::uint64_t attempt) const {
    return Generator()(
        {{static_cast<std::uint64_t>(site), member_, static_cast<std::uint64_t>(draw), attempt}},
        key_);
  }

  Generator::key_type key_;
  std::uint64_t member_;
};

}  // namespace diracsea
