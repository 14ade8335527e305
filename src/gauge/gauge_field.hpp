#pragma once

#include <optional>
#include <span>
#include <vector>

#include "gauge/model.hpp"
#include "gauge/outside_fields.hpp"
#include "lattice/halo.hpp"
#include "sector/sector.hpp"

namespace diracsea {

/// Sums over this rank's block.
struct ElectricSums {
  double squares = 0;               // of the momenta
  std::array<double, 3> momenta{};  // of U(1)'s, along each axis
};
struct MagneticSums {
  double energy = 0;   // of B^2 / 2, comoving
  double largest = 0;  // the largest comoving |B| of one plaquette
};

/// The gauge field of one group, in temporal gauge. With f = a^(-2 coupling_power), its momentum is
/// Pi = -Z f a^(d-2) dA/dt, and
///
///     dPi/dt = Z f a^(d-4) curl B - the currents,      div Pi = the comoving charge density
///
/// Matter subtracts its own current. All calls that are not plain getters are collective.
class GaugeField {
 public:
  GaugeField(const ProcessGrid& grid, const Clock& clock, GroupModel model);

  const ProcessGrid& grid() const { return grid_; }
  const GroupModel& model() const { return model_; }
  Group group() const { return model_.group; }
  int colours() const { return colours_of(model_.group); }
  /// The present time on the run's clock.
  double time() const { return clock_.time_in_step(); }
  /// Patches that cover the block.
  const std::vector<Patch>& patches() const { return sweep_.whole(); }

  /// The wave-function renormalisation Z_A. Set it before the start.
  void set_z(double z) { z_ = z; }
  double z() const { return z_; }
  /// f, the factor of the field's energy.
  double weight() const { return clock_.a_to_the(-2 * model_.coupling_power); }
  /// -dA/dt is this times the momentum. The physical E is a factor a smaller.
  double electric_unit() const;
  /// The comoving B is this times a `Strength`: 1 / dx for U(1), and 2 / (g dx^2) for SU(2).
  double magnetic_unit() const;

  /// The links as stored, without the deferred drift: `link_reals_of` components for each axis.
  /// Do not keep the reference, since this call is how the field learns that they may change.
  HaloArray<double>& links();
  const HaloArray<double>& links() const { return links_; }
  /// Component `colours() * j + colour` is the momentum along j.
  HaloArray<double>& momenta() { return momenta_; }
  const HaloArray<double>& momenta() const { return momenta_; }
  /// A += potential, or U = exp(-i g dx potential.sigma / 2) U. The array has the components of the
  /// momenta. Does not communicate.
  void add_potential(const RowArray<double>& potential);
  /// Exchanges the halos of the stored links and of the momenta.
  void exchange_stored();
  /// Pi -= conformal_time * J, for the fermions' comoving current J = -d<H>/dA. It has the
  /// components of the momenta. Does not communicate.
  void kick_by_current(const RowArray<double>& current, double conformal_time);

  /// The first part of a leapfrog: drifts the links, exchanges them, and finds B.
  void prepare_kick(const Leapfrog& move);
  /// The last part, after matter has subtracted its currents: adds curl B to the momenta. Returns
  /// what ClassicalSector::kick does.
  double kick(const Leapfrog& move);
  /// The comoving B of the last `prepare_kick`, as component `colours() * plane + colour`. A
  /// measurement overwrites it.
  const HaloArray<double>& magnetic_in_kick() const { return *work_; }
  /// The links of the last `prepare_kick`, with the fields from outside.
  const HaloArray<double>& felt_in_kick() const { return felt_ ? *felt_ : links_; }

  /// Applies the deferred drift.
  void finish_drift();
  double deferred_drift() const { return deferred_drift_; }
  void set_deferred_drift(double factor);

  /// The links at the present time with their halos, without and with the fields from outside.
  /// They are valid until the next leapfrog, and asking again until then costs nothing.
  const HaloArray<double>& links_now() const;
  const HaloArray<double>& felt_now() const;
  const OutsideFields& outside() const { return outside_; }

  /// These two do not sum over ranks. The second also fills those arrays that are not null: the
  /// comoving B at the present time, and its energy density B^2 / 2.
  ElectricSums electric_sums() const;
  MagneticSums magnetic_now(RowArray<double>* magnetic = nullptr,
                            RowArray<double>* energy = nullptr) const;

  /// Frees the work array, which has the size of the links, until it is next needed.
  void release_work();
  /// The memory that the field holds, and the part of it that is the work array.
  static double bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model);
  static double work_bytes(const Geometry& geometry, const Layout& layout, Group group);

 private:
  HaloArray<double>& work() const;
  /// Sets a patch of `to` to the links of A - factor * rates. Returns the sum of the squared rates.
  double drift(const Patch& patch, const RowArray<double>& rates, double factor,
               RowArray<double>& to) const;

  const ProcessGrid& grid_;
  const Clock& clock_;
  GroupModel model_;
  OutsideFields outside_;
  double z_ = 1;
  double deferred_drift_ = 0;  // A now = stored A - deferred_drift * Pi
  double squares_before_ = 0;  // the sums of the present leapfrog
  double magnetic_energy_ = 0;
  mutable HaloArray<double> links_;  // an exchange of halos changes no value
  HaloArray<double> momenta_;
  Sweep sweep_;
  /// B during a leapfrog. Between steps, the links with the deferred drift applied.
  mutable std::optional<HaloArray<double>> work_;
  mutable std::optional<HaloArray<double>> felt_;  // only with fields from outside
  mutable bool knows_links_now_ = false;
  mutable std::optional<double> felt_time_;  // of `felt_`, while `knows_links_now_`
};

/// The kernel behind `GaugeField::magnetic_now`, for any links with exchanged halos.
MagneticSums find_magnetic(Group group, const HaloArray<double>& links, const Patch& patch,
                           double unit, RowArray<double>* magnetic, RowArray<double>* energy);

}  // namespace diracsea
