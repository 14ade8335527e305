// A charge gains the momentum e Q times the integral of E dt along its path, with E dt = -dA.
//
// The integral at a fixed place would not do: in the static field round any charge it grows without
// end, although a particle can gain no more than the drop of the potential. So test charges fly at
// the speed of light, one from each cell of a coarse grid in each direction. The grid is small
// enough for every rank to hold all of it, and its cells average out much of any noise.
#include "gauge/bloch_watch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

namespace diracsea {
namespace {

/// The number of cells along each axis.
Coord cells_of(const Geometry& geometry) {
  constexpr Index kLeastWidth = 4;  // in sites
  constexpr std::array<Index, 3> kMostAlongAxis{1024, 64, 16};
  Coord cells{};
  for (int axis = 0; axis < 3; ++axis) {
    cells[axis] =
        std::clamp(geometry.size[axis] / kLeastWidth, Index{1}, kMostAlongAxis[geometry.dims - 1]);
  }
  return cells;
}

/// All that the watch remembers. Momenta are those of a charge Q = 1, in units of 1 / dx.
struct TestCharges {
  double time = 0;      // of the last look at the field, on the run's clock
  double distance = 0;  // that light has travelled until then
  double peak = 0;      // the largest momentum so far
  /// By axis: the mean of -e dx A over the box, and what its changes have given a charge.
  std::vector<double> box_potentials;
  std::vector<double> box_gains;
  /// The same by axis and cell. The gains are by axis, first cell and direction.
  std::vector<double> potentials;
  std::vector<double> gains;
  std::vector<double> last_pushes;  // the gains since the force on that charge last changed sign
};

/// A cell on the path of a test charge.
struct Passage {
  Index cells_ahead;  // of the one where it began
  double fraction;    // of the path that lies in it
};

/// The cells between two distances from the middle of the first one, given in widths of a cell.
std::vector<Passage> passages(double from, double to) {
  std::vector<Passage> path;
  for (Index cell = std::llround(from); cell <= std::llround(to); ++cell) {
    const auto middle = static_cast<double>(cell);
    path.push_back(
        {cell, (std::min(to, middle + 0.5) - std::max(from, middle - 0.5)) / (to - from)});
  }
  return path;
}

class BlochWatch final : public ClassicalSector {
 public:
  BlochWatch(const SectorContext& context, std::vector<double> charges, double last_time)
      : grid_(context.grid),
        geometry_(grid_.geometry()),
        clock_(context.clock),
        u1_(*context.find<GaugeSector>()->field(Group::kU1)),
        charges_(std::move(charges)),
        last_time_(last_time),
        // A look at the field costs about as much as a step of the classical fields.
        steps_between_looks_(charges_.back() != 0 ? 16 : 64),
        cells_(is_condensed(*context.find<ScalarSector>()) ? Coord{1, 1, 1} : cells_of(geometry_)),
        cell_count_(cells_[0] * cells_[1] * cells_[2]) {}

  std::string start(const LazyStress& /*so_far*/) override {
    state_ = look_at(u1_.felt_now());
    state_.box_gains.resize(geometry_.dims);
    state_.gains.resize(2 * state_.potentials.size());
    state_.last_pushes = state_.gains;
    began_with_mean_field_ = has_mean_field();
    return "";
  }

  void drift(const FieldDrift& /*drift*/) override {}
  double kick(const Leapfrog& /*move*/) override {
    const bool is_due = (clock_.steps + 1) % steps_between_looks_ == 0;
    if (is_due && looked_in_step_ != clock_.steps) {
      looked_in_step_ = clock_.steps;
      state_ = moved_on(u1_.felt_in_kick());
    }
    return 0;
  }

  void save(NamedNumbers& numbers, const LazyStress& /*total*/) const override {
    numbers[path("charges")] = charges_;
    numbers[path("progress")] = {state_.time, state_.distance, state_.peak};
    numbers[path("began_with_mean_field")] = {began_with_mean_field_ ? 1.0 : 0.0};
    for (const auto& [name, list] : kLists) numbers[path(name)] = state_.*list;
  }
  /// Begins anew in a branch that has other charged matter, or other cells.
  void restore(const Restoration& from, const LazyStress& so_far) override {
    const auto saved = from.numbers.find(path("charges"));
    if (saved == from.numbers.end() || saved->second != charges_ ||
        std::ssize(from.numbers.at(path("potentials"))) != geometry_.dims * cell_count_) {
      start(so_far);
      return;
    }
    const std::vector<double>& progress = from.numbers.at(path("progress"));
    state_.time = progress.at(0);
    state_.distance = progress.at(1);
    state_.peak = progress.at(2);
    began_with_mean_field_ = from.numbers.at(path("began_with_mean_field")).at(0) != 0;
    for (const auto& [name, list] : kLists) state_.*list = from.numbers.at(path(name));
  }

  void review_state(Concerns& concerns) const override {
    const bool is_at_end = clock_.time() > last_time_ - clock_.stepping.step / 2;
    const double gain =
        std::ranges::max(charges_) * (is_at_end ? moved_on(u1_.felt_now()).peak : state_.peak);
    if (!(gain > 1)) return;
    concerns.warnings["Bloch oscillation"] = fmt::format(
        "by t = {:g}, the electric field has given a charge the momentum {:.2g} / lattice.spacing. "
        "Beyond 1, the lattice slows a particle and then turns it back (Bloch's oscillation), and "
        "the run is wrong. Take a smaller lattice.spacing, or a weaker field.",
        clock_.time(), gain);
  }

 private:
  struct List {
    const char* name;
    std::vector<double> TestCharges::*values;
  };
  static constexpr std::array<List, 5> kLists{{{"box_potentials", &TestCharges::box_potentials},
                                               {"box_gains", &TestCharges::box_gains},
                                               {"potentials", &TestCharges::potentials},
                                               {"gains", &TestCharges::gains},
                                               {"last_pushes", &TestCharges::last_pushes}}};
  static std::string path(const char* name) { return std::string("bloch_watch/") + name; }

  /// Whether a charged scalar has a vacuum value. Its condensate then screens all local fields but
  /// those of moving strings, which are strong and yet do no harm. So the box is a single cell.
  static bool is_condensed(const ScalarSector& scalars) {
    const std::vector<NamedField> fields = scalars.model().fields();
    for (std::size_t f = 0; f < fields.size(); ++f) {
      if (fields[f].representation.charge == 0) continue;
      const std::vector<double>& vacuum = scalars.potential().vacuum();
      if (!vacuum.empty() && vacuum[f] != 0) return true;
    }
    return false;
  }

  /// Whether the mean of E is more than round-off.
  bool has_mean_field() const {
    const ElectricSums own = u1_.electric_sums();
    std::array sums{own.momenta[0], own.momenta[1], own.momenta[2], own.squares};
    grid_.domain().sum(sums);
    return grid_.all().any(std::hypot(sums[0], sums[1], sums[2]) >
                           1e-9 * std::sqrt(sums[3] * static_cast<double>(geometry_.sites())));
  }

  /// From a cell to the next along an axis.
  Index stride(int axis) const {
    return std::reduce(cells_.begin() + axis + 1, cells_.end(), Index{1}, std::multiplies());
  }

  /// Sets only the time and the potentials.
  TestCharges look_at(const RowArray<double>& potential) const {
    const int dims = geometry_.dims;
    const RowShape& shape = potential.shape();
    std::array<std::vector<Index>, 3> offsets;  // of the cell, for each plane, row and site
    for (int k = 0; k < 3; ++k) {
      offsets[k].resize(shape.extent[k]);
      const int axis = shape.axis[k];
      for (Index n = 0; n < shape.extent[k] && axis >= 0; ++n) {
        offsets[k][n] = (shape.origin[k] + n) * cells_[axis] / geometry_.size[axis] * stride(axis);
      }
    }
    std::vector<double> sums((dims + 1) * cell_count_);  // of each A_j, and then of 1
    shape.each_row([&](Index plane, Index row) {
      double* first =
          sums.data() + offsets[RowShape::kPlanes][plane] + offsets[RowShape::kRows][row];
      const double* values = potential.row(0, plane, row);
      for (Index x = 0; x < shape.length(); ++x) {
        double* cell = first + offsets[RowShape::kSites][x];
        for (int j = 0; j < dims; ++j) cell[j * cell_count_] += values[j * shape.pitch + x];
        cell[dims * cell_count_] += 1;
      }
    });
    // One sum over all ranks, since sums within each share might round differently.
    if (!grid_.ensemble().is_root()) std::ranges::fill(sums, 0);
    grid_.all().sum(sums);

    const double unit = -u1_.model().coupling * geometry_.spacing;
    TestCharges seen;
    seen.time = clock_.time_in_step();
    seen.box_potentials.resize(dims);
    for (Index i = 0; i < dims * cell_count_; ++i) {
      seen.box_potentials[i / cell_count_] +=
          unit * sums[i] / static_cast<double>(geometry_.sites());
      seen.potentials.push_back(unit * sums[i] / sums[dims * cell_count_ + i % cell_count_]);
    }
    return seen;
  }

  /// Across the flux, a charge only drifts while E is below B. This is e dx B for an axis across
  /// it, and else 0.
  double bending(int axis) const {
    double square = 0;
    for (int k = 0; k < planes_in(geometry_.dims); ++k) {
      const double field = u1_.outside().uniform_field(k);
      if (field != 0 && plane_of(geometry_.dims, k).k == axis) return 0;
      square += field * field;
    }
    return u1_.model().coupling * geometry_.spacing * std::sqrt(square);
  }

  /// The state at the present time.
  TestCharges moved_on(const RowArray<double>& potential) const {
    const double flight = (clock_.time_in_step() - state_.time) * clock_.conformal_rate();
    if (!(flight > 1e-6 * clock_.stepping.step * clock_.conformal_rate())) return state_;
    TestCharges next = look_at(potential);
    next.distance = state_.distance + flight;
    next.peak = state_.peak;
    next.box_gains = state_.box_gains;
    next.gains = state_.gains;
    next.last_pushes = state_.last_pushes;
    // A mean field that the input has not given comes from the steady current of some noise.
    const bool mean_counts = began_with_mean_field_ || u1_.outside().has_external();
    for (int axis = 0; axis < geometry_.dims; ++axis) {
      const double least_kick = bending(axis) * flight;
      const double kick = next.box_potentials[axis] - state_.box_potentials[axis];
      if (mean_counts && std::abs(kick) > least_kick) next.box_gains[axis] += kick;
      next.peak = std::fmax(next.peak, std::abs(next.box_gains[axis]));
      fly(axis, least_kick, mean_counts ? 0 : kick, next);
    }
    return next;
  }

  // The kicks of a random field would add up to any size, given time. So a charge counts with no
  // more than it has gained in its last unbroken push.
  void fly(int axis, double least_kick, double left_out, TestCharges& next) const {
    constexpr double kRoundOff = 1e-9;
    const Index count = cells_[axis];
    const double width = geometry_.length(axis) / static_cast<double>(count);
    const std::vector<Passage> path = passages(state_.distance / width, next.distance / width);
    const Index along = stride(axis);
    for (Index charge = 2 * axis * cell_count_; charge < 2 * (axis + 1) * cell_count_; ++charge) {
      const Index first = charge / 2;
      const Index place = first / along % count;
      const Index direction = charge % 2 == 0 ? 1 : count - 1;
      double kick = -left_out;
      for (const auto& [cells_ahead, fraction] : path) {
        const Index cell = first + ((place + direction * cells_ahead) % count - place) * along;
        kick += fraction * (next.potentials[cell] - state_.potentials[cell]);
      }
      if (std::abs(kick) <= least_kick + kRoundOff) continue;
      double& push = next.last_pushes[charge];
      push = push * kick > 0 ? push + kick : kick;
      next.gains[charge] += kick;
      next.peak = std::fmax(next.peak, std::min(std::abs(push), std::abs(next.gains[charge])));
    }
  }

  const ProcessGrid& grid_;
  const Geometry& geometry_;
  const Clock& clock_;
  const GaugeField& u1_;
  std::vector<double> charges_;  // the largest |Q| of the scalars, and of the fermions
  double last_time_;
  Index steps_between_looks_;
  Coord cells_;
  Index cell_count_;
  bool began_with_mean_field_ = false;
  Index looked_in_step_ = -1;
  TestCharges state_;
};

}  // namespace

std::optional<SectorPlan> plan_bloch_watch(const GaugeSetup& setup, double fermion_charge,
                                           double last_time) {
  if (setup.gauge.find(Group::kU1) == nullptr) return std::nullopt;
  double scalar_charge = 0;
  for (const GaugedScalar& scalar : gauged_scalars_of(setup.scalar, setup.gauge)) {
    scalar_charge = std::max(scalar_charge, std::abs(scalar.charge));
  }
  if (scalar_charge == 0 && fermion_charge == 0) return std::nullopt;
  const Coord cells = cells_of(setup.geometry);
  const double bytes = 5.0 * sizeof(double) *
                       static_cast<double>(setup.geometry.dims * cells[0] * cells[1] * cells[2]);
  return SectorPlan{
      .name = "Bloch watch",
      .memory = [=](const Layout&) { return SectorMemory{.held = bytes, .work = 2 * bytes}; },
      .state_bytes = bytes,
      .only_observes = true,
      .build =
          [=](const SectorContext& context) {
            return std::make_unique<BlochWatch>(context, std::vector{scalar_charge, fermion_charge},
                                                last_time);
          }};
}

}  // namespace diracsea
