#pragma once

#include <memory>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Unitary Fourier transforms of a field that is spread over `grid.domain()`; all calls are
/// collective there. The result has the same blocks: Fourier index k sits where site k did.
class Fft {
 public:
  explicit Fft(const ProcessGrid& grid);
  ~Fft();
  Fft(const Fft&) = delete;
  Fft& operator=(const Fft&) = delete;

  /// f(k) = sum over x of exp(-i p x) f(x) / sqrt(sites), with p = Geometry::momentum(k, boundary).
  void forward(ComplexField& field, Boundary boundary = Boundary::kPeriodic);
  void backward(ComplexField& field, Boundary boundary = Boundary::kPeriodic);

 private:
  class Plan;

  /// Normalises, and takes out the phase that makes a field antiperiodic.
  void rescale(ComplexField& field, Boundary boundary) const;

  const ProcessGrid& grid_;
  std::unique_ptr<Plan> plan_;
};

}  // namespace diracsea
