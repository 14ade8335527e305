#include "lattice/fft.hpp"

#include <fftw3-mpi.h>

#include <algorithm>
#include <new>
#include <stdexcept>

#include "base/timing.hpp"

namespace diracsea {
namespace {

/// The sites that two boxes share; an extent is 0 where they share none.
Block overlap(const Block& a, const Block& b) {
  Block both;
  for (int axis = 0; axis < 3; ++axis) {
    both.origin[axis] = std::max(a.origin[axis], b.origin[axis]);
    const Index end = std::min(a.origin[axis] + a.extent[axis], b.origin[axis] + b.extent[axis]);
    both.extent[axis] = std::max<Index>(end - both.origin[axis], 0);
  }
  return both;
}

/// For each rank, the part of the array `mine` that lies in that rank's box.
class Pieces {
 public:
  Pieces(const Block& mine, const std::vector<Block>& theirs)
      : counts(theirs.size()), types(theirs.size(), MPI_CXX_DOUBLE_COMPLEX) {
    for (std::size_t rank = 0; rank < theirs.size(); ++rank) {
      const Block both = overlap(mine, theirs[rank]);
      if (both.sites() == 0) continue;
      std::array<int, 3> whole{};
      std::array<int, 3> part{};
      std::array<int, 3> start{};
      for (int axis = 0; axis < 3; ++axis) {
        whole[axis] = message_length(mine.extent[axis]);
        part[axis] = static_cast<int>(both.extent[axis]);
        start[axis] = static_cast<int>(both.origin[axis] - mine.origin[axis]);
      }
      MPI_Type_create_subarray(3, whole.data(), part.data(), start.data(), MPI_ORDER_C,
                               MPI_CXX_DOUBLE_COMPLEX, &types[rank]);
      MPI_Type_commit(&types[rank]);
      counts[rank] = 1;
    }
  }
  ~Pieces() {
    for (std::size_t rank = 0; rank < types.size(); ++rank) {
      if (counts[rank] != 0) MPI_Type_free(&types[rank]);
    }
  }
  Pieces(const Pieces&) = delete;
  Pieces& operator=(const Pieces&) = delete;

  std::vector<int> counts;
  std::vector<MPI_Datatype> types;
};

/// The move between the process grid's blocks and FFTW's slabs.
class SlabMove {
 public:
  SlabMove(const ProcessGrid& grid, Index first_row, Index rows) : ranks_(grid.domain()) {
    const std::array<double, 2> mine{static_cast<double>(first_row), static_cast<double>(rows)};
    const std::vector<double> all = ranks_.all_gather(mine);
    const Coord& size = grid.geometry().size;
    std::vector<Block> slabs;
    std::vector<Block> blocks;
    for (std::size_t rank = 0; 2 * rank < all.size(); ++rank) {
      slabs.push_back({{static_cast<Index>(all[2 * rank]), 0, 0},
                       {static_cast<Index>(all[2 * rank + 1]), size[1], size[2]}});
      blocks.push_back(grid.layout().block(grid.geometry(), static_cast<int>(rank)));
    }
    of_block_ = std::make_unique<Pieces>(grid.block(), slabs);
    of_slab_ = std::make_unique<Pieces>(slabs[ranks_.rank()], blocks);
  }

  void to_slab(const void* block, void* slab) const { move(block, *of_block_, slab, *of_slab_); }
  void to_block(const void* slab, void* block) const { move(slab, *of_slab_, block, *of_block_); }

 private:
  void move(const void* from, const Pieces& sent, void* to, const Pieces& received) const {
    const std::vector<int> starts(ranks_.size());
    MPI_Alltoallw(from, sent.counts.data(), starts.data(), sent.types.data(), to,
                  received.counts.data(), starts.data(), received.types.data(), ranks_.native());
  }

  Communicator ranks_;
  std::unique_ptr<Pieces> of_block_;
  std::unique_ptr<Pieces> of_slab_;
};

struct FreeBuffer {
  void operator()(fftw_complex* buffer) const { fftw_free(buffer); }
};
struct DestroyPlan {
  void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
};

}  // namespace

/// The forward transform alone: the backward one is its complex conjugate. Plans are estimated,
/// because measured ones change the bits from run to run.
class Fft::Plan {
 public:
  explicit Plan(const ProcessGrid& grid) {
    std::vector<std::ptrdiff_t> size(grid.geometry().size.begin(), grid.geometry().size.end());
    while (size.size() > 1 && size.back() == 1) size.pop_back();
    if (grid.domain().size() == 1) {
      plan_alone(size);
    } else if (size.size() > 1) {
      plan_slabs(grid, size);
    } else if (!plan_line(grid, size[0])) {
      plan_line_on_root(grid, size[0]);
    }
  }

  void forward(ComplexField& field) const {
    auto* slab = reinterpret_cast<Complex*>(buffer_.get());
    if (input_) {
      input_->to_slab(field.data(), slab);
    } else {
      std::copy(field.begin(), field.end(), slab);
    }
    if (plan_) fftw_execute(plan_.get());
    if (output_) {
      output_->to_block(slab, field.data());
    } else {
      std::copy_n(slab, field.size(), field.begin());
    }
  }

 private:
  fftw_complex* allocate(std::ptrdiff_t count) {
    buffer_.reset(fftw_alloc_complex(std::max<std::ptrdiff_t>(count, 1)));
    if (!buffer_) throw std::bad_alloc();
    return buffer_.get();
  }

  void keep(fftw_plan plan) {
    if (plan == nullptr) throw std::runtime_error("FFTW has no plan for this lattice");
    plan_.reset(plan);
  }

  void plan_alone(const std::vector<std::ptrdiff_t>& size) {
    std::vector<int> extents;
    std::ptrdiff_t count = 1;
    for (const std::ptrdiff_t extent : size) {
      extents.push_back(message_length(extent));
      count *= extent;
    }
    fftw_complex* data = allocate(count);
    keep(fftw_plan_dft(static_cast<int>(extents.size()), extents.data(), data, data, FFTW_FORWARD,
                       FFTW_ESTIMATE));
  }

  void plan_slabs(const ProcessGrid& grid, const std::vector<std::ptrdiff_t>& size) {
    const auto dims = static_cast<int>(size.size());
    MPI_Comm ranks = grid.domain().native();
    std::ptrdiff_t rows = 0;
    std::ptrdiff_t first = 0;
    fftw_complex* data = allocate(fftw_mpi_local_size(dims, size.data(), ranks, &rows, &first));
    keep(fftw_mpi_plan_dft(dims, size.data(), data, data, ranks, FFTW_FORWARD, FFTW_ESTIMATE));
    input_ = output_ = std::make_shared<SlabMove>(grid, first, rows);
  }

  /// FFTW spreads a line only where its length has factors to suit.
  bool plan_line(const ProcessGrid& grid, std::ptrdiff_t length) {
    MPI_Comm ranks = grid.domain().native();
    std::array<std::ptrdiff_t, 2> rows{};
    std::array<std::ptrdiff_t, 2> first{};
    fftw_complex* data =
        allocate(fftw_mpi_local_size_1d(length, ranks, FFTW_FORWARD, FFTW_ESTIMATE, rows.data(),
                                        first.data(), &rows[1], &first[1]));
    plan_.reset(fftw_mpi_plan_dft_1d(length, data, data, ranks, FFTW_FORWARD, FFTW_ESTIMATE));
    if (!plan_) return false;
    input_ = std::make_shared<SlabMove>(grid, first[0], rows[0]);
    output_ = std::make_shared<SlabMove>(grid, first[1], rows[1]);
    return true;
  }

  void plan_line_on_root(const ProcessGrid& grid, std::ptrdiff_t length) {
    const bool root = grid.domain().is_root();
    if (root) plan_alone({length});
    input_ = output_ = std::make_shared<SlabMove>(grid, 0, root ? length : 0);
  }

  std::unique_ptr<fftw_complex, FreeBuffer> buffer_;
  std::unique_ptr<fftw_plan_s, DestroyPlan> plan_;
  std::shared_ptr<SlabMove> input_;
  std::shared_ptr<SlabMove> output_;
};

Fft::Fft(const ProcessGrid& grid) : grid_(grid), plan_(std::make_unique<Plan>(grid)) {}

Fft::~Fft() = default;

void Fft::forward(ComplexField& field, Boundary boundary) {
  const Timed timed(Task::kFft);
  rescale(field, boundary);
  plan_->forward(field);
}

void Fft::backward(ComplexField& field, Boundary boundary) {
  const Timed timed(Task::kFft);
  for (Complex& value : field) value = std::conj(value);
  plan_->forward(field);
  rescale(field, boundary);
  for (Complex& value : field) value = std::conj(value);
}

void Fft::rescale(ComplexField& field, Boundary boundary) const {
  const Geometry& geometry = grid_.geometry();
  const Block& block = grid_.block();
  std::array<ComplexField, 3> phases;
  for (int axis = 0; axis < 3; ++axis) {
    const double per_site = geometry.momentum(axis, 0, boundary) * geometry.spacing;
    const double modulus = 1 / std::sqrt(static_cast<double>(geometry.size[axis]));
    for (Index x = block.origin[axis]; x < block.origin[axis] + block.extent[axis]; ++x) {
      phases[axis].push_back(std::polar(modulus, -per_site * static_cast<double>(x)));
    }
  }
  auto value = field.begin();
  for (const Complex& first : phases[0]) {
    for (const Complex& second : phases[1]) {
      const Complex both = first * second;
      for (const Complex& third : phases[2]) *value++ *= both * third;
    }
  }
}

}  // namespace diracsea
