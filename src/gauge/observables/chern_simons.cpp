// E_k at a site is the mean of its two links, and B_k the mean of its four plaquettes. With T_j for
// "carried up from x - j", and (i, j, k) cyclic, the sum over sites of E.B is then that of
//
//     E_k (1 + T_k^+) (1 + T_j) (1 + T_i) B_k / 8
//
// Each factor reads only nearest neighbours.
#include "gauge/observables/chern_simons.hpp"

#include <algorithm>
#include <memory>
#include <numbers>
#include <numeric>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gauge/observables/chern_simons.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// out_k = (1 + T_j) in_k, with j the axis that comes `kTurns` after k.
template <class G, int kTurns>
void add_neighbour_of(const HaloArray<double>& links, const HaloArray<double>& from,
                      const Patch& patch, RowArray<double>& to) {
  const typename G::Links u(links, patch);
  const StencilView<typename G::Colours> in(from, patch);
  LocalView<typename G::Colours> out(to, patch);
  for_each_vector<3>(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      const int j = (k + kTurns) % 3;
      out.set(x, k, in(x, k) + G::from_below(u, x, j, in(x - j, k)));
    }
  });
}

void add_neighbour(Group group, int turns, const HaloArray<double>& links,
                   const HaloArray<double>& from, const Patch& patch, RowArray<double>& to) {
  constexpr std::array kKernels{add_neighbour_of<U1Algebra, 1>, add_neighbour_of<U1Algebra, 2>,
                                add_neighbour_of<Su2Algebra, 1>, add_neighbour_of<Su2Algebra, 2>};
  kKernels[turns - 1 + (group == Group::kU1 ? 0 : 2)](links, from, patch, to);
}

/// The sum of E_k ((1 + T_k^+) clover_k / 8 + uniform_k).
template <class G>
double e_dot_b_of(const HaloArray<double>& links, const HaloArray<double>& clovers,
                  [[maybe_unused]] const Point& uniform, const RowArray<double>& electric,
                  const Patch& patch) {
  using Colours = typename G::Colours;
  const typename G::Links u(links, patch);
  const StencilView<Colours> clover(clovers, patch);
  const LocalView<Colours> e(electric, patch);
  Real sum = 0;
  for_each_vector<3>(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      Colours b = 0.125 * (clover(x, k) + G::from_above(u, x, k, clover(x + k, k)));
      if constexpr (G::kColours == 1) b += uniform[k];
      sum += x.without_padding(dot(e(x, k), b));
    }
  });
  return sum_of_lanes(sum);
}

double e_dot_b(Group group, const HaloArray<double>& links, const HaloArray<double>& clovers,
               const Point& uniform, const RowArray<double>& electric, const Patch& patch) {
  return (group == Group::kU1 ? e_dot_b_of<U1Algebra>
                              : e_dot_b_of<Su2Algebra>)(links, clovers, uniform, electric, patch);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace {

bool has_winding(Group group, int dims) { return dims == 3 || (dims == 1 && group == Group::kU1); }

/// The change of one group's number in a leapfrog. B is that of the kick, and E the mean of its
/// values before and after, which keeps the step symmetric.
class WindingRate {
 public:
  explicit WindingRate(const GaugeField& field)
      : field_(field),
        grid_(field.grid()),
        clover_(grid_, field.momenta().shape().components, 1, Boundary::kPeriodic),
        work_(grid_, field.momenta().shape().components, 1, Boundary::kPeriodic) {}

  void before_kick() {
    if (grid_.geometry().dims == 3) find_clover();
    before_ = contracted(field_.momenta());
  }

  double after_kick(double time, double cosmic_rate) {
    double sum =
        time * cosmic_rate * field_.electric_unit() * (before_ + contracted(field_.momenta())) / 2;
    if (field_.outside().has_external()) {  // its E times `time` is minus its change
      std::ranges::fill(work_.values(), 0);
      field_.outside().add_external(field_.time() - time / 2, 1, work_);
      field_.outside().add_external(field_.time() + time / 2, -1, work_);
      sum += contracted(work_);
    }
    const double unit = field_.model().coupling / (2 * std::numbers::pi);
    const double factor = grid_.geometry().dims == 1     ? unit
                          : field_.group() == Group::kU1 ? unit * unit
                                                         : unit * unit / 2;
    // One sum over all ranks, since sums within each share might round differently.
    return factor * grid_.geometry().cell_volume() *
           grid_.all().sum(grid_.ensemble().is_root() ? sum : 0);
  }

 private:
  /// clover = (1 + T_j) (1 + T_i) B
  void find_clover() {
    const HaloArray<double>* magnetic = &field_.magnetic_in_kick();
    magnetic->receive();
    if (field_.outside().has_external()) {
      std::ranges::copy(field_.links().values(), work_.values().begin());
      field_.outside().add_external(field_.time(), 1, work_);
      work_.exchange();
      for (const Patch& patch : field_.patches()) {
        find_magnetic(Group::kU1, work_, patch, field_.magnetic_unit(), &clover_, nullptr);
      }
      clover_.exchange();
      magnetic = &clover_;
    }
    const auto spread = [&](int turns, const HaloArray<double>& from, HaloArray<double>& to) {
      for (const Patch& patch : field_.patches()) {
        DIRACSEA_KERNEL(add_neighbour)(field_.group(), turns, field_.links(), from, patch, to);
      }
      to.exchange();
    };
    spread(1, *magnetic, work_);
    spread(2, work_, clover_);
  }

  /// The sum over the block of E, or of E.B.
  double contracted(const RowArray<double>& electric) const {
    if (grid_.geometry().dims == 1) {
      return std::accumulate(electric.values().begin(), electric.values().end(), 0.0);
    }
    Point uniform{};
    for (int k = 0; k < 3; ++k) uniform[k] = field_.outside().uniform_field(k);
    double sum = 0;
    for (const Patch& patch : field_.patches()) {
      sum += DIRACSEA_KERNEL(e_dot_b)(field_.group(), field_.links(), clover_, uniform, electric,
                                      patch);
    }
    return sum;
  }

  const GaugeField& field_;
  const ProcessGrid& grid_;
  HaloArray<double> clover_;
  HaloArray<double> work_;
  double before_ = 0;
};

class ChernSimons final : public ClassicalSector {
 public:
  explicit ChernSimons(const SectorContext& context) : clock_(context.clock) {
    for (const auto& field : context.find<GaugeSector>()->fields()) {
      Winding& winding = windings_.emplace_back(Winding{name_of(field->group()) + "_chern_simons"});
      if (has_winding(field->group(), context.grid.geometry().dims)) {
        winding.rate = std::make_unique<WindingRate>(*field);
      }
    }
  }

  void drift(const FieldDrift& /*drift*/) override {}
  void prepare_kick(const Leapfrog& /*move*/) override {
    for (const Winding& winding : windings_) {
      if (winding.rate) winding.rate->before_kick();
    }
  }
  double kick(const Leapfrog& move) override {
    for (Winding& winding : windings_) {
      if (winding.rate) winding.number += winding.rate->after_kick(move.time, clock_.cosmic_rate());
    }
    return 0;
  }

  void save(NamedNumbers& numbers, const LazyStress& /*total*/) const override {
    for (const Winding& winding : windings_) numbers["gauge/" + winding.name] = {winding.number};
  }
  /// In a branch from a run that did not count, the integral begins anew.
  void prepare(const Restoration& from) override {
    for (Winding& winding : windings_) {
      const auto saved = from.numbers.find("gauge/" + winding.name);
      winding.number = saved == from.numbers.end() ? 0 : saved->second.at(0);
    }
  }
  void measure_series(Record& row, Stress& /*stress*/) const override {
    for (const Winding& winding : windings_) row.values[winding.name] = winding.number;
  }

 private:
  struct Winding {
    std::string name;
    double number = 0;
    std::unique_ptr<WindingRate> rate{};  // null where the number stays 0
  };

  const Clock& clock_;
  std::vector<Winding> windings_;
};

}  // namespace

std::optional<SectorPlan> plan_chern_simons(const GaugeSetup& setup) {
  if (setup.gauge.groups.empty() || !setup.output.chern_simons) return std::nullopt;
  const Geometry geometry = setup.geometry;
  int components = 0;
  for (const GroupModel& model : setup.gauge.groups) {
    if (has_winding(model.group, geometry.dims)) {
      components += geometry.dims * colours_of(model.group);
    }
  }
  const auto memory = [=](const Layout& layout) {
    return SectorMemory{.held = 2 * components * HaloArray<double>::bytes(geometry, layout, 1, 1)};
  };
  const auto work = [=, leapfrogs = setup.leapfrogs()](const Layout& layout) {
    const BlockWork block(geometry, layout);
    return leapfrogs * (block.sweep(components, 4.0 * components * sizeof(double)) +
                        2 * block.faces(components) + block.small_sum());
  };
  return SectorPlan{
      .name = "Chern-Simons",
      .memory = memory,
      .step_work = work,
      .only_observes = true,
      .series_columns = 2,
      .build = [](const SectorContext& context) { return std::make_unique<ChernSimons>(context); }};
}

}  // namespace diracsea
#endif
