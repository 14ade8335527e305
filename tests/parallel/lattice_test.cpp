#include <gtest/gtest.h>
#include <malloc.h>

#include "lattice/fft.hpp"
#include "lattice/random.hpp"
#include "lattice/row_window.hpp"
#include "lattice/shells.hpp"
#include "lattice/transposer.hpp"
#include "planted_scalar.hpp"

namespace diracsea {
namespace {

/// Prime and unit extents, and fewer lines than ranks.
std::vector<Geometry> awkward_lattices() {
  return {{1, {1, 1, 1}, 1},  {1, {2, 1, 1}, 1}, {1, {13, 1, 1}, 0.5}, {1, {36, 1, 1}, 1},
          {1, {35, 1, 1}, 1}, {1, {6, 1, 1}, 1}, {2, {7, 6, 1}, 0.3},  {2, {1, 12, 1}, 1},
          {2, {12, 1, 1}, 1}, {2, {2, 9, 1}, 1}, {3, {5, 3, 4}, 2},    {3, {6, 1, 7}, 1},
          {3, {1, 1, 6}, 1}};
}

Complex value_of_site(const Geometry& geometry, const Coord& x) {
  return Random(1, Stream::kScalarStart, 0).gaussian(geometry.site_number(x));
}

Complex direct_transform(const Geometry& geometry, const Coord& k, Boundary boundary) {
  const double shift = boundary == Boundary::kAntiperiodic ? 0.5 : 0;
  Complex sum;
  for_each_site({{0, 0, 0}, geometry.size}, [&](Index, const Coord& x) {
    double turns = 0;
    for (int axis = 0; axis < geometry.dims; ++axis) {
      turns += (static_cast<double>(k[axis]) + shift) * static_cast<double>(x[axis]) /
               static_cast<double>(geometry.size[axis]);
    }
    sum += std::polar(1.0, -2 * std::numbers::pi * turns) * value_of_site(geometry, x);
  });
  return sum / std::sqrt(static_cast<double>(geometry.sites()));
}

TEST(Fft, MatchesTheDirectSumAndInverts) {
  for (const Geometry& geometry : awkward_lattices()) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      Fft fft(grid);
      ComplexField field(grid.block().sites());
      for (const Boundary boundary : {Boundary::kPeriodic, Boundary::kAntiperiodic}) {
        for_each_site(grid.block(),
                      [&](Index i, const Coord& x) { field[i] = value_of_site(geometry, x); });
        fft.forward(field, boundary);
        for_each_site(grid.block(), [&](Index i, const Coord& k) {
          EXPECT_LT(std::abs(field[i] - direct_transform(geometry, k, boundary)), 1e-12);
        });
        fft.backward(field, boundary);
        for_each_site(grid.block(), [&](Index i, const Coord& x) {
          EXPECT_LT(std::abs(field[i] - value_of_site(geometry, x)), 1e-13);
        });
      }
    });
  }
}

TEST(Fft, ABatchOnAnyLayoutHasTheBitsOfLoneFieldsOnOneRank) {
  for (const Geometry& geometry :
       {Geometry{1, {35, 1, 1}, 1}, Geometry{2, {19, 21, 1}, 1}, Geometry{3, {9, 6, 17}, 1}}) {
    const auto fields_on = [&](const Block& block) {
      std::vector<ComplexField> fields(3, ComplexField(block.sites()));
      for_each_site(block, [&](Index i, const Coord& x) {
        const Complex value = value_of_site(geometry, x);
        fields[0][i] = value;
        fields[1][i] = value * value;
        fields[2][i] = std::abs(value);
      });
      return fields;
    };
    const ProcessGrid lone = lone_grid(geometry);
    std::vector<ComplexField> whole = fields_on(lone.block());
    for (ComplexField& field : whole) Fft(lone).forward(field, Boundary::kAntiperiodic);
    const Coord corner{geometry.size[0] - 1, geometry.size[1] - 1, geometry.size[2] - 1};
    EXPECT_LT(
        std::abs(whole[0].back() - direct_transform(geometry, corner, Boundary::kAntiperiodic)),
        1e-12);
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      std::vector<ComplexField> batch = fields_on(grid.block());
      Fft(grid).forward(batch, Boundary::kAntiperiodic);
      for_each_site(grid.block(), [&](Index i, const Coord& k) {
        for (int f = 0; f < 3; ++f) EXPECT_EQ(batch[f][i], whole[f][geometry.site_number(k)]);
      });
    });
  }
}

/// The bytes that malloc has handed out, to C++ and to FFTW alike. It is 0 where glibc cannot tell.
double allocated_bytes() {
#if __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

TEST(Fft, ForeseesTheMemoryThatItAllocates) {
  constexpr Index kBatch = 3;
  constexpr double kPlanBytes = 64 << 10;  // FFTW's plans, and what MPI allocates meanwhile
  const double at_start = allocated_bytes();
  const Field probe(1 << 17);
  if (Communicator::world().min(allocated_bytes() - at_start) < 8.0 * std::ssize(probe)) {
    GTEST_SKIP() << "malloc keeps no count, as under the sanitizers: " << probe.data();
  }
  // The last has fewer planes than ranks.
  for (const Geometry& geometry : {Geometry{1, {16384, 1, 1}, 1}, Geometry{2, {200, 125, 1}, 1},
                                   Geometry{3, {2, 100, 128}, 1}}) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      std::vector<ComplexField> batch(kBatch, ComplexField(grid.block().sites()));
      Fft(grid).forward(batch);  // MPI and FFTW allocate some memory once, and keep it
      const double before = allocated_bytes();
      Fft fft(grid);
      fft.forward(batch);
      const double measured = grid.all().max(allocated_bytes() - before);
      const double foreseen = Fft::bytes(geometry, grid.layout(), kBatch);
      EXPECT_LT(measured, foreseen + kPlanBytes);
      EXPECT_GT(measured, 0.75 * foreseen);
      if (geometry.dims == 1) return;  // a line is not divided, so one rank holds it whole
      const auto fields = static_cast<double>(kBatch * sizeof(Complex) * geometry.sites());
      EXPECT_LT(measured, 2.5 * fields / grid.layout().blocks() + 2 * kPlanBytes);
    });
  }
}

TEST(Transposer, SwapsRowsAndColumnsOfAnyShapeInAnyBuffers) {
  const Communicator world = Communicator::world();
  Transposer transposer(world);
  for (const int entry : {1, 3, 1, 3000}) {  // the second 1 takes a kept plan
    for (int rows = 1; rows <= world.size(); ++rows) {
      for (const Transposer::Shape& shape : {Transposer::Shape{rows, world.size(), entry},
                                             Transposer::Shape{world.size(), rows, entry}}) {
        const auto value = [](int row, int column, int i) {
          return Complex(100 * row + column, i);
        };
        ComplexField from(shape.buffer_size(world.rank()));
        ComplexField to(from.size());
        for (int i = 0; world.rank() < shape.rows && i < shape.columns * entry; ++i) {
          from[i] = value(world.rank(), i / entry, i % entry);
        }
        transposer.transpose(shape, from.data(), to.data());
        int wrong = 0;
        for (int i = 0; world.rank() < shape.columns && i < shape.rows * entry; ++i) {
          wrong += to[i] == value(i / entry, world.rank(), i % entry) ? 0 : 1;
        }
        EXPECT_EQ(wrong, 0) << shape.rows << " x " << shape.columns << " x " << entry;
      }
    }
  }
}

TEST(Transposer, RefusesCountsThatOverflowAnInt) {
  const Communicator world = Communicator::world();
  Transposer transposer(world);
  const Index most = ((Index{1} << 30) - 1) / world.size();  // complex numbers, of two doubles each
  EXPECT_NO_THROW(transposer.check({world.size(), 1, most}));
  EXPECT_THROW(transposer.transpose({world.size(), 1, most + 1}, nullptr, nullptr),
               std::length_error);
}

TEST(RowWindow, ShowsThePeriodicNeighboursWithCorners) {
  for (const Geometry& geometry : awkward_lattices()) {
    on_every_grid(geometry, [&](const ProcessGrid& grid) {
      std::vector<Coord> places;
      for_each_site(grid.block(), [&](Index, const Coord& x) { places.push_back(x); });
      RowArray<double> values(grid.block(), geometry.dims, 1, 2);
      RowArray<double> rates(grid.block(), geometry.dims, 1, 2);
      for (const int c : {0, 1}) {
        values.fill(c, 0, [&](Index i) { return geometry.site_number(places[i]); });
        rates.fill(c, 0, [&](Index i) { return c * geometry.site_number(places[i]); });
      }
      RowWindow window(grid, 2);
      window.exchange({values, rates, 2});
      Index site = 0;
      window.for_each_row({values, rates, 2}, [&](const WindowRow& row) {
        for (Index i = 0; i < row.length; ++i, ++site) {
          for_each_site({{-1, -1, -1}, {3, 3, 3}}, [&](Index, const Coord& step) {
            Coord x = places[site];
            Index at = i;
            for (int axis = 0; axis < 3; ++axis) {
              x[axis] = (x[axis] + step[axis] + geometry.size[axis]) % geometry.size[axis];
              if (step[axis] != 0) at += (step[axis] < 0 ? row.below : row.above)[axis];
            }
            EXPECT_EQ(row.component(0)[at], geometry.site_number(x));
            EXPECT_EQ(row.component(1)[at], 3 * geometry.site_number(x));
          });
        }
      });
      EXPECT_EQ(site, grid.block().sites());
    });
  }
}

double momentum_size(const Geometry& geometry, const Coord& k, Boundary boundary, bool fold) {
  double square = 0;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    double p = std::abs(geometry.momentum(axis, k[axis], boundary));
    if (fold) p = std::min(p, std::numbers::pi / geometry.spacing - p);
    square += p * p;
  }
  return std::sqrt(square);
}

void expect_true_shells(const Geometry& geometry, Boundary boundary, bool fold) {
  const MomentumShells whole(lone_grid(geometry), boundary, fold);
  const double width = 2 * std::numbers::pi / geometry.spacing /
                       static_cast<double>(std::ranges::max(geometry.size));
  std::vector<double> modes(whole.count());
  std::vector<double> momenta(whole.count());
  for_each_site({{0, 0, 0}, geometry.size}, [&](Index i, const Coord& k) {
    const double p = momentum_size(geometry, k, boundary, fold);
    modes[whole.bin(i)] += 1;
    momenta[whole.bin(i)] += p;
    EXPECT_LT(std::abs(p - whole.momenta()[whole.bin(i)]), width);
    EXPECT_EQ(p < 1e-12, whole.momenta()[whole.bin(i)] == 0);
  });
  EXPECT_EQ(whole.modes(), modes);
  EXPECT_GE(std::ranges::min(modes), 1);
  EXPECT_TRUE(std::ranges::is_sorted(whole.momenta()));

  on_every_grid(geometry, [&](const ProcessGrid& grid) {
    const MomentumShells shells(grid, boundary, fold);
    ASSERT_EQ(shells.modes(), modes);
    for (int bin = 0; bin < shells.count(); ++bin) {
      EXPECT_NEAR(shells.momenta()[bin], momenta[bin] / modes[bin], 1e-12);
    }
    for_each_site(grid.block(), [&](Index i, const Coord& k) {
      EXPECT_EQ(shells.bin(i), whole.bin(geometry.site_number(k)));
    });
  });
}

TEST(MomentumShells, CoverEveryModeOnce) {
  for (const Geometry& geometry : awkward_lattices()) {
    for (const Boundary boundary : {Boundary::kPeriodic, Boundary::kAntiperiodic}) {
      for (const bool fold : {false, true}) expect_true_shells(geometry, boundary, fold);
    }
  }
}

TEST(MomentumShells, DoublersShareABin) {
  const Geometry geometry{3, {10, 6, 14}, 0.7};
  for (const Boundary boundary : {Boundary::kPeriodic, Boundary::kAntiperiodic}) {
    const MomentumShells shells(lone_grid(geometry), boundary, true);
    for_each_site({{0, 0, 0}, geometry.size}, [&](Index i, const Coord& k) {
      for (int axis = 0; axis < 3; ++axis) {
        Coord doubler = k;
        doubler[axis] = (k[axis] + geometry.size[axis] / 2) % geometry.size[axis];
        EXPECT_EQ(shells.bin(i), shells.bin(geometry.site_number(doubler)));
      }
    });
  }
}

}  // namespace
}  // namespace diracsea
