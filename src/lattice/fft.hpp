#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Unitary Fourier transforms of fields that are spread over `grid.domain()`. All of those ranks
/// must make each call together. A transform works in place: the mode with index k ends up where
/// the site with coordinates k was. The result is the same to the last bit on any layout, and in
/// any batch. The object keeps its plans and buffers, so use one for many transforms.
class Fft {
 public:
  explicit Fft(const ProcessGrid& grid);
  ~Fft();
  Fft(const Fft&) = delete;
  Fft& operator=(const Fft&) = delete;

  /// f(k) = sum over x of exp(-i p x) f(x) / sqrt(sites), with p = Geometry::momentum(k, boundary).
  /// `backward` is its inverse. A batch of fields needs no more messages than one field: two
  /// transposes for each axis that is split between ranks.
  void forward(std::span<ComplexField> batch, Boundary boundary = Boundary::kPeriodic);
  void backward(std::span<ComplexField> batch, Boundary boundary = Boundary::kPeriodic);

  void forward(ComplexField& field, Boundary boundary = Boundary::kPeriodic) {
    forward({&field, 1}, boundary);
  }
  void backward(ComplexField& field, Boundary boundary = Boundary::kPeriodic) {
    backward({&field, 1}, boundary);
  }

  /// The most memory that any rank needs to transform `batch` fields at once, besides the fields.
  static double bytes(const Geometry& geometry, const Layout& layout, Index batch = 1);

 private:
  class Axis;

  /// What this rank holds before and after a transpose. All axes use the same two.
  struct Buffers {
    ComplexField row;
    ComplexField column;
  };

  std::vector<std::unique_ptr<Axis>> axes_;
  Buffers buffers_;
};

}  // namespace diracsea
