#include "lattice/transposer.hpp"

#include <fftw3-mpi.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace diracsea {

Index Transposer::Shape::buffer_size(int rank) const {
  return entry * std::max(rank < rows ? columns : 0, rank < columns ? rows : 0);
}

void Transposer::check(const Shape& shape) const {
  // FFTW computes an offset of 2 * entry * r doubles for every rank r, even one that holds nothing.
  if (shape.entry > std::numeric_limits<int>::max() / 2 / ranks_.size()) {
    throw std::length_error(
        "a Fourier transform would exchange over 2^31 numbers on one rank, which is more than MPI "
        "can count; cut the lattice into more blocks, or use a smaller one");
  }
}

void Transposer::transpose(const Shape& shape, Complex* from, Complex* to) {
  auto* const input = reinterpret_cast<double*>(from);
  auto* const output = reinterpret_cast<double*>(to);
  std::shared_ptr<fftw_plan_s>& plan = plans_[{shape.rows, shape.columns, shape.entry}];
  if (!plan) {
    check(shape);
    fftw_mpi_init();  // does nothing after the first call
    // With one row and one column for each rank, FFTW has nothing to reorder within a rank.
    // FFTW_ESTIMATE leaves the buffers untouched, and FFTW_UNALIGNED lets the plan take others.
    fftw_plan made = fftw_mpi_plan_many_transpose(
        shape.rows, shape.columns, 2 * shape.entry, 1, 1, input, output, ranks_.native(),
        FFTW_ESTIMATE | FFTW_UNALIGNED | FFTW_DESTROY_INPUT);
    if (made == nullptr) throw std::runtime_error("FFTW-MPI could not plan a transpose");
    plan.reset(made, fftw_destroy_plan);
  }
  fftw_mpi_execute_r2r(plan.get(), input, output);
}

}  // namespace diracsea
