// A transform in several dimensions is a series of transforms in one, axis by axis. A *line* is the
// sites along one axis with the other coordinates fixed. A *tile* is a few lines side by side, few
// enough to fit the cache. Each tile is copied out of the field, transformed by FFTW, and copied
// back; the copies also apply the factor 1/sqrt(N) and the phase of an antiperiodic boundary.
//
// Where an axis is split between ranks, each holds only a piece of every line. A transpose by
// FFTW-MPI then gives each rank some of the tiles whole, and a second one returns the results:
//
//              pieces of tiles a and b                    whole tiles
//     rank 0   | first half of a  | first half of b  |    | all of a |
//     rank 1   | second half of a | second half of b |    | all of b |
//
// FFTW-MPI's own transforms in several dimensions cut the lattice into slabs, which leaves ranks
// idle when they outnumber the planes, and their round-off depends on the number of ranks. Here the
// ranks divide the lines, and each line meets the same arithmetic on any layout.
#include "lattice/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <new>
#include <stdexcept>

#include "base/timing.hpp"
#include "lattice/transposer.hpp"

namespace diracsea {
namespace {

constexpr Index kWidestTile = 8;
constexpr Index kMostTileSites = Index{1} << 16;

/// How a block's lines along one axis are grouped into tiles. A tile is stored as [site][line].
struct Tiling {
  Tiling(const Geometry& geometry, const Block& block, int axis)
      : size(geometry.size[axis]), length(block.extent[axis]), lines(block.sites() / length) {
    for (int later = axis + 1; later < 3; ++later) stride *= block.extent[later];
    // The width depends on the lattice and not on the block, so that FFTW chooses the same
    // algorithm, with the same round-off, on every layout.
    const Index most = std::min(geometry.sites() / size, kMostTileSites / size);
    width =
        static_cast<Index>(std::bit_floor<std::size_t>(std::clamp<Index>(most, 1, kWidestTile)));
    tiles = (lines + width - 1) / width;
  }

  Index size;        // sites in a whole line
  Index length;      // sites in this block's piece of a line
  Index lines;       // in one field on this block
  Index stride = 1;  // the distance in a field from one site of a line to the next
  Index width;       // lines in a tile
  Index tiles;       // in one field on this block
};

/// How the tiles of a batch are divided among the ranks along a split axis. They form a matrix with
/// a row for each rank, and a column for each rank that gets tiles to transform. Entry (r, c) holds
/// rank r's pieces of the tiles that rank c transforms. FFTW's entries must all have one size, so
/// each has room for the most tiles, and for the longest piece, that any rank has.
struct TileMatrix {
  TileMatrix(const Tiling& tiling, Index batch, Index ranks)
      : tiles(batch * tiling.tiles),
        piece(share_of(tiling.size, ranks, 0).count() * tiling.width),
        shape{static_cast<int>(ranks), static_cast<int>(std::min(ranks, tiles)),
              tiles_of(0, ranks).count() * piece} {}

  Range tiles_of(int rank, Index ranks) const { return share_of(tiles, ranks, rank); }
  /// Where the piece in place `slot` of an entry starts, within a row or a column.
  Index offset(int entry, Index slot) const { return entry * shape.entry + slot * piece; }

  Index tiles;  // in the whole batch
  Index piece;  // the room for one rank's piece of one tile
  Transposer::Shape shape;
};

/// Calls `copy(value in the field, value in the tile, x)` for each site of tile `number` that lies
/// in this block. x counts along the line from the start of the block.
template <class Copy>
void for_each_in_tile(const Tiling tiling, Complex* field, Index number, Complex* tile,
                      const Copy copy) {
  const Index first = number * tiling.width;
  const Index count = std::min(tiling.width, tiling.lines - first);
  const auto start_of = [&](Index line) {
    return field + line / tiling.stride * tiling.stride * tiling.length + line % tiling.stride;
  };
  // The fast case: a full tile, whose lines start a constant distance `apart` in the field.
  const auto copy_evenly_spaced = [&](Complex* start, Index apart) {
    const Complex* next_tile = start + kWidestTile * apart;
    for (Index x = 0; x < tiling.length; ++x, start += tiling.stride, tile += kWidestTile) {
      const Complex* next = next_tile + x * std::max(tiling.stride, kWidestTile);
      __builtin_prefetch(next + kWidestTile / 2 - 1, 0, 2);
      __builtin_prefetch(next + kWidestTile - 1, 0, 2);
#pragma GCC unroll 8
      for (Index line = 0; line < kWidestTile; ++line) copy(start[line * apart], tile[line], x);
    }
  };
  if (count == kWidestTile && first % tiling.stride + count <= tiling.stride) {
    copy_evenly_spaced(start_of(first), 1);
  } else if (count == kWidestTile && tiling.stride == 1) {
    copy_evenly_spaced(start_of(first), tiling.length);
  } else {
    for (Index line = 0; line < count; ++line) {
      Complex* start = start_of(first + line);
      for (Index x = 0; x < tiling.length; ++x) {
        copy(start[x * tiling.stride], tile[x * tiling.width + line], x);
      }
    }
  }
}

/// A complex number in one vector register. The product of two std::complex is slower, because it
/// tests its result for NaN.
using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));

Pair& as_pair(Complex& value) { return reinterpret_cast<Pair&>(value); }

/// A complex factor c + i s, stored so that (c + i s)(x + i y) = (x, y)(c, c) + (y, x)(-s, s).
struct Twist {
  Pair cosines;  // c, c
  Pair sines;    // -s, s

  Pair times(Pair z) const { return z * cosines + Pair{z[1], z[0]} * sines; }
  Pair conjugate_times(Pair z) const { return z * cosines - Pair{z[1], z[0]} * sines; }
};

struct FreeTile {
  void operator()(Complex* tile) const { fftw_free(tile); }
};
struct DestroyPlan {
  void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
};
using Tile = std::unique_ptr<Complex, FreeTile>;

Tile new_tile(Index sites) {
  Tile tile(reinterpret_cast<Complex*>(fftw_alloc_complex(sites)));
  if (!tile) throw std::bad_alloc();
  std::fill_n(tile.get(), sites, 0);
  return tile;
}

}  // namespace

class Fft::Axis {
 public:
  Axis(const ProcessGrid& grid, int axis)
      : tiling_(grid.geometry(), grid.block(), axis),
        norm_(1 / std::sqrt(static_cast<double>(tiling_.size))),
        transposer_(grid.transposer(axis)) {
    const Block& block = grid.block();
    // p = 2 pi (k + 1/2) / N on an antiperiodic line, so f(x) is first multiplied by exp(-i pi
    // x/N).
    const double angle = -std::numbers::pi / static_cast<double>(tiling_.size);
    for (Index x = block.origin[axis]; x < block.origin[axis] + tiling_.length; ++x) {
      const Complex twist = std::polar(norm_, angle * static_cast<double>(x));
      twists_.push_back({Pair{twist.real(), twist.real()}, Pair{-twist.imag(), twist.imag()}});
    }
  }

  void transform(std::span<ComplexField> batch, int sign, Boundary boundary, Buffers& buffers) {
    const auto load = [](Complex& held, Complex& tile, Index) { as_pair(tile) = as_pair(held); };
    const auto store = [](Complex& held, Complex& tile, Index) { as_pair(held) = as_pair(tile); };
    const auto run = [&](const auto& into_tile, const auto& into_field) {
      if (transposer_) {
        transform_split(batch, sign, into_tile, into_field, buffers);
      } else {
        transform_whole(batch, sign, into_tile, into_field);
      }
    };
    const Twist* twists = twists_.data();
    if (boundary == Boundary::kPeriodic) {
      run(load, [norm = norm_](Complex& held, Complex& tile, Index) {
        as_pair(held) = as_pair(tile) * norm;
      });
    } else if (sign == FFTW_FORWARD) {
      run([=](Complex& held, Complex& tile,
              Index x) { as_pair(tile) = twists[x].times(as_pair(held)); },
          store);
    } else {
      run(load, [=](Complex& held, Complex& tile, Index x) {
        as_pair(held) = twists[x].conjugate_times(as_pair(tile));
      });
    }
  }

 private:
  /// FFTW_MEASURE would choose an algorithm by timing, and so change the round-off from run to run.
  fftw_plan plan(int sign) {
    auto& kept = plans_[sign == FFTW_FORWARD ? 0 : 1];
    if (kept) return kept.get();
    if (!input_) {
      input_ = new_tile(tiling_.size * tiling_.width);
      output_ = new_tile(tiling_.size * tiling_.width);
    }
    const fftw_iodim64 along{tiling_.size, tiling_.width, tiling_.width};
    const fftw_iodim64 across{tiling_.width, 1, 1};
    kept.reset(
        fftw_plan_guru64_dft(1, &along, 1, &across, reinterpret_cast<fftw_complex*>(input_.get()),
                             reinterpret_cast<fftw_complex*>(output_.get()), sign, FFTW_ESTIMATE));
    if (!kept) throw std::runtime_error("FFTW could not plan a transform of this lattice");
    return kept.get();
  }

  template <class Load, class Store>
  void transform_whole(std::span<ComplexField> batch, int sign, Load load, Store store) {
    fftw_plan lines = plan(sign);
    for (ComplexField& field : batch) {
      for (Index tile = 0; tile < tiling_.tiles; ++tile) {
        for_each_in_tile(tiling_, field.data(), tile, input_.get(), load);
        fftw_execute(lines);
        for_each_in_tile(tiling_, field.data(), tile, output_.get(), store);
      }
    }
  }

  template <class Load, class Store>
  void transform_split(std::span<ComplexField> batch, int sign, Load load, Store store,
                       Buffers& buffers) {
    if (batch.empty()) return;
    const Communicator& ranks = transposer_->ranks();
    const TileMatrix matrix(tiling_, std::ssize(batch), ranks.size());
    transposer_->check(matrix.shape);
    make_room(buffers.row, matrix.shape.buffer_size(ranks.rank()));
    make_room(buffers.column, matrix.shape.buffer_size(ranks.rank()));
    const auto copy_row = [&](const auto& copy) {
      for (int column = 0; column < matrix.shape.columns; ++column) {
        const Range tiles = matrix.tiles_of(column, ranks.size());
        for (Index tile = tiles.begin; tile < tiles.end; ++tile) {
          for_each_in_tile(tiling_, batch[tile / tiling_.tiles].data(), tile % tiling_.tiles,
                           &buffers.row[matrix.offset(column, tile - tiles.begin)], copy);
        }
      }
    };
    copy_row(load);
    transposer_->transpose(matrix.shape, buffers.row.data(), buffers.column.data());
    transform_column(matrix, sign, buffers.column);
    transposer_->transpose(matrix.shape.transposed(), buffers.column.data(), buffers.row.data());
    copy_row(store);
  }

  static void make_room(ComplexField& buffer, Index values) {
    if (std::ssize(buffer) >= values) return;
    buffer = ComplexField();  // frees the old buffer first, so that the two are never held at once
    buffer.resize(values);
  }

  /// Joins the pieces of each of this rank's tiles, transforms it, and puts the pieces back.
  void transform_column(const TileMatrix& matrix, int sign, ComplexField& column) {
    const Communicator& ranks = transposer_->ranks();
    const Index mine = matrix.tiles_of(ranks.rank(), ranks.size()).count();
    for (Index slot = 0; slot < mine; ++slot) {
      const auto for_each_piece = [&](const auto& copy) {
        for (int row = 0; row < ranks.size(); ++row) {
          const Range sites = share_of(tiling_.size, ranks.size(), row);
          copy(&column[matrix.offset(row, slot)], sites.count() * tiling_.width,
               sites.begin * tiling_.width);
        }
      };
      fftw_plan lines = plan(sign);
      for_each_piece([&](Complex* piece, Index count, Index at) {
        std::copy_n(piece, count, input_.get() + at);
      });
      fftw_execute(lines);
      for_each_piece([&](Complex* piece, Index count, Index at) {
        std::copy_n(output_.get() + at, count, piece);
      });
    }
  }

  Tiling tiling_;
  double norm_;
  std::shared_ptr<Transposer> transposer_;  // null where the axis is not split
  std::vector<Twist> twists_;               // exp(-i pi x / N) / sqrt(N), for this block's x
  Tile input_;
  Tile output_;
  std::array<std::unique_ptr<fftw_plan_s, DestroyPlan>, 2> plans_;
};

Fft::Fft(const ProcessGrid& grid) {
  for (int axis = 2; axis >= 0; --axis) {
    if (grid.geometry().size[axis] > 1) axes_.push_back(std::make_unique<Axis>(grid, axis));
  }
}

Fft::~Fft() = default;

void Fft::forward(std::span<ComplexField> batch, Boundary boundary) {
  const Timed timed(Task::kFft);
  for (const auto& axis : axes_) axis->transform(batch, FFTW_FORWARD, boundary, buffers_);
}

void Fft::backward(std::span<ComplexField> batch, Boundary boundary) {
  const Timed timed(Task::kFft);
  for (const auto& axis : axes_) axis->transform(batch, FFTW_BACKWARD, boundary, buffers_);
}

double Fft::bytes(const Geometry& geometry, const Layout& layout, Index batch) {
  double of_axes = 0;
  Index buffer = 0;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const Tiling tiling(geometry, layout.block(geometry, 0), axis);
    const auto width = static_cast<double>(tiling.width);
    const auto size = static_cast<double>(tiling.size);
    const auto length = static_cast<double>(tiling.length);
    of_axes += 2 * size * width + 2 * length + size;  // two tiles, the twists and FFTW's sines
    if (layout.domain[axis] == 1) continue;
    buffer = std::max(buffer, TileMatrix(tiling, batch, layout.domain[axis]).shape.buffer_size(0));
  }
  return (of_axes + 2 * static_cast<double>(buffer)) * sizeof(Complex);
}

}  // namespace diracsea
