// Kernels that read the neighbours of several arrays, against plain loops over the whole lattice.
#include <gtest/gtest.h>

#include "lattice/random.hpp"
#include "lattice/vector_target.hpp"
#include "planted_scalar.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "parallel/kernel_test.cpp"
#include <hwy/foreach_target.h>

#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// The lower staple of the link (x, j) needs U_k(x + j - k), which no face holds. So it is computed
/// at x - k, stored as entry j * dims + k, and read from there after a second exchange.
void store_lower_staples(const HaloArray<double>& links, HaloArray<double>& staples,
                         const Patch& patch) {
  const StencilView<Su2<Real>> u(links, patch);
  LocalView<Su2<Real>> lower(staples, patch);
  for_each_vector(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    for (int j = 0; j < x.dims; ++j) {
      for (int k = 0; k < x.dims; ++k) {
        if (k != j) lower.set(x, j * x.dims + k, adjoint(u(x, k)) * u(x, j) * u(x + j, k));
      }
    }
  });
}

/// Sets the force on each link, from its staples and from a doublet that fills fields 1 to 4 of
/// `scalars`. Returns the sum of |D phi|^2.
double set_forces(const HaloArray<double>& links, const HaloArray<double>& staples,
                  const HaloArray<double>& scalars, RowArray<double>& forces, const Patch& patch) {
  const StencilView<Su2<Real>> u(links, patch);
  const StencilView<Su2<Real>> lower(staples, patch);
  const StencilView<Doublet<Real>> phi(scalars, patch, 1, PartsAre::kFields);
  LocalView<Triplet<Real>> force(forces, patch);
  Real gradients = 0;
  for_each_vector(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    for (int j = 0; j < x.dims; ++j) {
      auto sum = zero<Su2<Real>>();
      for (int k = 0; k < x.dims; ++k) {
        if (k == j) continue;
        sum += u(x, k) * u(x + k, j) * adjoint(u(x + j, k)) + lower(x - k, j * x.dims + k);
      }
      const Doublet<Real> gradient = u(x, j) * phi(x + j) - phi(x);
      force.set(x, j, (u(x, j) * adjoint(sum)).triplet() + im_sigma(phi(x - j), gradient));
      gradients += x.without_padding(norm2(gradient));
    }
  });
  return sum_of_lanes(gradients);
}

/// out = the sum of psi's neighbours, plus each coordinate times its axis's number from 1.
void add_up_neighbours(const HaloArray<float>& field, RowArray<float>& result, const Patch& patch) {
  const StencilView<RealVector<float>> psi(field, patch);
  LocalView<RealVector<float>> out(result, patch);
  for_each_vector<0, float>(field.shape(), patch, [&](const SitesOf<float>& x) DIRACSEA_INLINE {
    RealVector<float> sum = psi.sum_of_neighbours(x);
    for (int j = 0; j < x.dims; ++j) sum += static_cast<float>(j + 1) * x.coordinate(j);
    out.set(x, sum);
  });
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace {

using HWY_NAMESPACE::Doublet;
using HWY_NAMESPACE::Su2;

const std::vector<Geometry> kKernelLattices{{1, {53, 1, 1}, 1},
                                            {2, {7, 35, 1}, 1},
                                            {2, {6, 1, 1}, 1},
                                            {3, {5, 7, 19}, 1},
                                            {3, {1, 6, 16}, 1}};

Coord moved(const Geometry& geometry, Coord x, int axis, int steps) {
  x[axis] = (x[axis] + steps + geometry.size[axis]) % geometry.size[axis];
  return x;
}

double drawn_at(const Geometry& geometry, const Coord& x, int number) {
  return Random(1, Stream::kScalarStart, number).gaussian(geometry.site_number(x)).real();
}

template <class V>
V drawn_value(const Geometry& geometry, const Coord& x, int first) {
  V value;
  for (int n = 0; n < V::kParts; ++n) value.parts[n] = drawn_at(geometry, x, first + n);
  return value;
}

std::vector<Coord> sites_of(const Block& block) {
  std::vector<Coord> sites;
  for_each_site(block, [&](Index, const Coord& x) { sites.push_back(x); });
  return sites;
}

/// The block in patches of all the shapes that a time step uses.
std::vector<Patch> patches_of(const ProcessGrid& grid, const RowShape& shape) {
  const Sweep sweep(grid, shape);
  std::vector<Patch> patches = sweep.boundary();
  for (const Sweep::Move& move : sweep.interior()) {
    if (!move.leads) patches.push_back(move.patch);
  }
  return patches;
}

void check_gauge_kernels(const ProcessGrid& grid) {
  constexpr int kFirstScalar = 12;
  const Geometry& geometry = grid.geometry();
  const int dims = geometry.dims;
  const std::vector<Coord> sites = sites_of(grid.block());
  HaloArray<double> links(grid, 4 * dims, 1, Boundary::kPeriodic);
  HaloArray<double> staples(grid, 4 * dims * dims, 1, Boundary::kPeriodic);
  HaloArray<double> scalars(grid, 1, 5, Boundary::kPeriodic);
  RowArray<double> forces(grid.block(), dims, 3 * dims);
  for (int c = 0; c < 4 * dims; ++c) {
    links.fill(0, c, [&](Index site) { return drawn_at(geometry, sites[site], c); });
  }
  for (int c = 0; c < 4; ++c) {
    scalars.fill(1 + c, 0,
                 [&](Index site) { return drawn_at(geometry, sites[site], kFirstScalar + c); });
  }

  const std::vector<Patch> patches = patches_of(grid, links.shape());
  links.exchange();
  scalars.exchange();
  for (const Patch& patch : patches) DIRACSEA_KERNEL(store_lower_staples)(links, staples, patch);
  staples.exchange();
  double gradients = 0;
  for (const Patch& patch : patches) {
    gradients += DIRACSEA_KERNEL(set_forces)(links, staples, scalars, forces, patch);
  }

  const auto u = [&](const Coord& x, int j) {
    return drawn_value<Su2<double>>(geometry, x, 4 * j);
  };
  const auto phi = [&](const Coord& x) {
    return drawn_value<Doublet<double>>(geometry, x, kFirstScalar);
  };
  std::vector<Field> found(3 * dims, Field(sites.size()));
  for (int c = 0; c < 3 * dims; ++c) {
    forces.read(0, c, [&](Index site, double value) { found[c][site] = value; });
  }
  double expected_gradients = 0;
  double largest_error = 0;
  for_each_site(grid.block(), [&](Index site, const Coord& x) HWY_ATTR {
    for (int j = 0; j < dims; ++j) {
      const Coord ahead = moved(geometry, x, j, 1);
      Su2<double> sum{};
      for (int k = 0; k < dims; ++k) {
        if (k == j) continue;
        const Coord below = moved(geometry, x, k, -1);
        sum += u(x, k) * u(moved(geometry, x, k, 1), j) * adjoint(u(ahead, k));
        sum += adjoint(u(below, k)) * u(below, j) * u(moved(geometry, ahead, k, -1), k);
      }
      const Doublet<double> gradient = u(x, j) * phi(ahead) - phi(x);
      expected_gradients += norm2(gradient);
      const auto force =
          (u(x, j) * adjoint(sum)).triplet() + im_sigma(phi(moved(geometry, x, j, -1)), gradient);
      for (int a = 0; a < 3; ++a) {
        largest_error = std::max(largest_error, std::abs(found[3 * j + a][site] - force.parts[a]));
      }
    }
  });
  EXPECT_LT(largest_error, 1e-12);
  EXPECT_NEAR(gradients, expected_gradients, 1e-12 * expected_gradients);
}

TEST(Kernel, ReadsSeveralArraysAndDiagonalNeighboursOnAnyLayout) {
  for (const Geometry& geometry : kKernelLattices) on_every_grid(geometry, check_gauge_kernels);
}

void check_antiperiodic_floats(const ProcessGrid& grid) {
  const Geometry& geometry = grid.geometry();
  const std::vector<Coord> sites = sites_of(grid.block());
  HaloArray<float> field(grid, 1, 1, Boundary::kAntiperiodic);
  RowArray<float> result(grid.block(), geometry.dims, 1);
  field.fill(0, 0, [&](Index site) { return geometry.site_number(sites[site]); });
  field.exchange();
  for (const Patch& patch : patches_of(grid, field.shape())) {
    DIRACSEA_KERNEL(add_up_neighbours)(field, result, patch);
  }
  double sum_of_squares = 0;
  result.read(0, 0, [&](Index site, double value) {
    const Coord& x = sites[site];
    Index expected = 0;
    for (int j = 0; j < geometry.dims; ++j) {
      expected += (j + 1) * x[j];
      for (const int step : {-1, 1}) {
        const Coord next = moved(geometry, x, j, step);
        expected += (next[j] == x[j] + step ? 1 : -1) * geometry.site_number(next);
      }
    }
    EXPECT_EQ(value, expected);
    sum_of_squares += value * value;
  });
  for (const double value : result.values()) sum_of_squares -= value * value;
  EXPECT_EQ(sum_of_squares, 0) << "the padding must stay zero";
}

TEST(Kernel, KnowsItsPlaceAndTheSignAtAnAntiperiodicEdge) {
  for (const Geometry& geometry : kKernelLattices) {
    on_every_grid(geometry, check_antiperiodic_floats);
  }
}

}  // namespace
}  // namespace diracsea
#endif
