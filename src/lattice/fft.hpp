#pragma once

#include <memory>
#include <span>
#include <vector>

#include "lattice/process_grid.hpp"

namespace diracsea {

/// Unitary Fourier transforms of fields that are spread over `grid.domain()`; all calls are
/// collective there. The result has the same blocks: Fourier index k sits where site k did. Its
/// bits depend neither on the layout nor on the batch. Keep the object for as long as it is of use,
/// since it holds plans, communicators and buffers.
class Fft {
 public:
  explicit Fft(const ProcessGrid& grid);
  ~Fft();
  Fft(const Fft&) = delete;
  Fft& operator=(const Fft&) = delete;

  /// f(k) = sum over x of exp(-i p x) f(x) / sqrt(sites), with p = Geometry::momentum(k, boundary).
  /// The fields of a batch share their messages: an all-to-all there and one back for each split
  /// axis, among the ranks along that axis.
  void forward(std::span<ComplexField> batch, Boundary boundary = Boundary::kPeriodic);
  void backward(std::span<ComplexField> batch, Boundary boundary = Boundary::kPeriodic);

  void forward(ComplexField& field, Boundary boundary = Boundary::kPeriodic) {
    forward({&field, 1}, boundary);
  }
  void backward(ComplexField& field, Boundary boundary = Boundary::kPeriodic) {
    backward({&field, 1}, boundary);
  }

  /// What the busiest rank holds for batches of so many fields, besides the fields themselves.
  static double bytes(const Geometry& geometry, const Layout& layout, Index batch = 1);

 private:
  class Axis;

  /// One pair serves all axes.
  struct Messages {
    ComplexField of_block;
    ComplexField of_lines;
  };

  std::vector<std::unique_ptr<Axis>> axes_;
  Messages messages_;
};

}  // namespace diracsea
