// The transform goes axis by axis. The lines along an axis are copied, a few side by side, into a
// tile that fits the cache, where FFTW transforms them; the copies apply the norm and the phase.
// Where the axis is split, the ranks along it deal the tiles out among themselves:
//
//     rank 0  | a a | b b |                 | a a a a |  rank 0
//     rank 1  | a a | b b |   all-to-all    | b b b b |  rank 1
//
// So each rank keeps a block's worth of work however many there are, which slabs would not allow.
#include "lattice/fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <new>
#include <optional>
#include <stdexcept>

#include "base/timing.hpp"

namespace diracsea {
namespace {

constexpr Index kWidestTile = 8;
constexpr Index kMostTileSites = Index{1} << 16;

/// How a block's lines along one axis fall into tiles. A tile is [site along the axis][line].
struct Tiling {
  Tiling(const Geometry& geometry, const Block& block, int axis)
      : size(geometry.size[axis]), length(block.extent[axis]), lines(block.sites() / length) {
    for (int later = axis + 1; later < 3; ++later) stride *= block.extent[later];
    // The width is the lattice's own, so that every layout runs the same plan.
    const Index most = std::min(geometry.sites() / size, kMostTileSites / size);
    width =
        static_cast<Index>(std::bit_floor<std::size_t>(std::clamp<Index>(most, 1, kWidestTile)));
    tiles = (lines + width - 1) / width;
  }

  Index size;    // of a whole line
  Index length;  // of the block's part of it
  Index lines;
  Index stride = 1;  // between a line's sites in a field
  Index width;
  Index tiles;  // of one field
};

/// Calls `copy(a field's value, a tile's value, x)` for the block's part of each line of a tile.
template <class Copy>
void for_each_in_tile(const Tiling tiling, Complex* field, Index number, Complex* tile,
                      const Copy copy) {
  const Index first = number * tiling.width;
  const Index count = std::min(tiling.width, tiling.lines - first);
  const auto start_of = [&](Index line) {
    return field + line / tiling.stride * tiling.stride * tiling.length + line % tiling.stride;
  };
  const auto copy_abreast = [&](Complex* start, Index apart) {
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
    copy_abreast(start_of(first), 1);
  } else if (count == kWidestTile && tiling.stride == 1) {
    copy_abreast(start_of(first), tiling.length);
  } else {
    for (Index line = 0; line < count; ++line) {
      Complex* start = start_of(first + line);
      for (Index x = 0; x < tiling.length; ++x) {
        copy(start[x * tiling.stride], tile[x * tiling.width + line], x);
      }
    }
  }
}

/// A complex number in one register. The operators of std::complex would test each product for NaN.
using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));

Pair& as_pair(Complex& value) { return reinterpret_cast<Pair&>(value); }

/// A factor c + i s, laid out for `times`.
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

/// Where each rank's part lies in a buffer of the all-to-all, in doubles.
struct MessageParts {
  std::vector<int> counts;
  std::vector<int> starts;
  Index values = 0;

  void add(Index count) {
    starts.push_back(message_length(2 * values));
    counts.push_back(message_length(2 * count));
    values += count;
  }
};

}  // namespace

class Fft::Axis {
 public:
  Axis(const ProcessGrid& grid, int axis)
      : tiling_(grid.geometry(), grid.block(), axis),
        norm_(1 / std::sqrt(static_cast<double>(tiling_.size))) {
    const Block& block = grid.block();
    if (grid.layout().domain[axis] == grid.domain().size()) {
      if (grid.is_split(axis)) ranks_ = grid.domain();
    } else if (grid.is_split(axis)) {
      Index apart = 1;  // the ranks of neighbouring blocks
      for (int later = axis + 1; later < 3; ++later) apart *= grid.layout().domain[later];
      const Index rank = grid.domain().rank();
      const Index place = rank / apart % grid.layout().domain[axis];
      ranks_ = grid.domain().split(static_cast<int>(rank - place * apart), static_cast<int>(place));
    }
    const double angle = -std::numbers::pi / static_cast<double>(tiling_.size);
    for (Index x = block.origin[axis]; x < block.origin[axis] + tiling_.length; ++x) {
      const Complex twist = std::polar(norm_, angle * static_cast<double>(x));
      twists_.push_back({Pair{twist.real(), twist.real()}, Pair{-twist.imag(), twist.imag()}});
    }
  }

  void transform(std::span<ComplexField> batch, int sign, Boundary boundary, Messages& messages) {
    const auto load = [](Complex& held, Complex& tile, Index) { as_pair(tile) = as_pair(held); };
    const auto store = [](Complex& held, Complex& tile, Index) { as_pair(held) = as_pair(tile); };
    const auto run = [&](const auto& into_tile, const auto& into_field) {
      if (ranks_) {
        transform_split(batch, sign, into_tile, into_field, messages);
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
  /// Plans are estimated, because measured ones change the bits from run to run.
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
    if (!kept) throw std::runtime_error("FFTW has no plan for this lattice");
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
                       Messages& messages) {
    const Index tiles = std::ssize(batch) * tiling_.tiles;
    ComplexField& parts = messages.of_block;
    const auto copy_all = [&](const auto& copy) {
      for (Index tile = 0; tile < tiles; ++tile) {
        for_each_in_tile(tiling_, batch[tile / tiling_.tiles].data(), tile % tiling_.tiles,
                         &parts[tile * tiling_.length * tiling_.width], copy);
      }
    };
    make_room(parts, tiles * tiling_.length * tiling_.width);
    copy_all(load);
    transform_dealt(tiles, sign, messages);
    copy_all(store);
  }

  static void make_room(ComplexField& buffer, Index values) {
    if (std::ssize(buffer) >= values) return;
    buffer = ComplexField();  // so that the old and the new are never held at once
    buffer.resize(values);
  }

  /// Transforms the tiles whose parts lie in the ranks' `messages.of_block`.
  void transform_dealt(Index tiles, int sign, Messages& messages) {
    const Communicator& ranks = *ranks_;
    const Index mine = share_of(tiles, ranks.size(), ranks.rank()).count();
    MessageParts of_block;
    MessageParts of_lines;
    for (int rank = 0; rank < ranks.size(); ++rank) {
      of_block.add(share_of(tiles, ranks.size(), rank).count() * tiling_.length * tiling_.width);
      of_lines.add(mine * share_of(tiling_.size, ranks.size(), rank).count() * tiling_.width);
    }
    make_room(messages.of_lines, std::max<Index>(of_lines.values, 1));
    const auto exchange = [&](const ComplexField& from, const MessageParts& sent, ComplexField& to,
                              const MessageParts& received) {
      MPI_Alltoallv(from.data(), sent.counts.data(), sent.starts.data(), MPI_DOUBLE, to.data(),
                    received.counts.data(), received.starts.data(), MPI_DOUBLE, ranks.native());
    };
    exchange(messages.of_block, of_block, messages.of_lines, of_lines);
    for (Index tile = 0; tile < mine; ++tile) {
      const auto for_each_part = [&](const auto& copy) {
        for (int rank = 0; rank < ranks.size(); ++rank) {
          const Range sites = share_of(tiling_.size, ranks.size(), rank);
          const Index count = sites.count() * tiling_.width;
          copy(&messages.of_lines[of_lines.starts[rank] / 2 + tile * count], count,
               sites.begin * tiling_.width);
        }
      };
      fftw_plan lines = plan(sign);
      for_each_part([&](Complex* part, Index count, Index at) {
        std::copy_n(part, count, input_.get() + at);
      });
      fftw_execute(lines);
      for_each_part([&](Complex* part, Index count, Index at) {
        std::copy_n(output_.get() + at, count, part);
      });
    }
    exchange(messages.of_lines, of_lines, messages.of_block, of_block);
  }

  Tiling tiling_;
  double norm_;
  std::optional<Communicator> ranks_;  // along the axis, where it is split
  std::vector<Twist> twists_;          // the norm, and the phase that makes a line antiperiodic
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
  for (const auto& axis : axes_) axis->transform(batch, FFTW_FORWARD, boundary, messages_);
}

void Fft::backward(std::span<ComplexField> batch, Boundary boundary) {
  const Timed timed(Task::kFft);
  for (const auto& axis : axes_) axis->transform(batch, FFTW_BACKWARD, boundary, messages_);
}

double Fft::bytes(const Geometry& geometry, const Layout& layout, Index batch) {
  double of_axes = 0;
  double of_block = 0;
  double of_lines = 0;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const Tiling tiling(geometry, layout.block(geometry, 0), axis);
    const auto width = static_cast<double>(tiling.width);
    const auto size = static_cast<double>(tiling.size);
    const auto length = static_cast<double>(tiling.length);
    of_axes += 2 * size * width + 2 * length + size;  // the tiles, the twists and FFTW's tables
    if (layout.domain[axis] == 1) continue;
    const Index tiles = batch * tiling.tiles;
    const Index dealt = share_of(tiles, layout.domain[axis], 0).count();
    of_block = std::max(of_block, static_cast<double>(tiles) * length * width);
    of_lines = std::max(of_lines, static_cast<double>(dealt) * size * width);
  }
  return (of_axes + of_block + of_lines) * sizeof(Complex);
}

}  // namespace diracsea
