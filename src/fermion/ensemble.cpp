#include "fermion/ensemble.hpp"

#include <optional>
#include <utility>

#include "base/timing.hpp"
#include "fermion/link_products.hpp"
#include "fermion/member_arrays.hpp"
#include "fermion/member_copy.hpp"
#include "fermion/spinor_pass.hpp"

namespace diracsea {
namespace {

/// The ensemble in precision T. MemberArrays holds its members, SpinorPass moves them, and
/// MemberCopy converts one at a time for starts and observables.
template <class T>
class SplitEnsemble final : public Ensemble {
 public:
  SplitEnsemble(const ProcessGrid& grid, const EnsemblePlan& plan, const FermionModel& model)
      : Ensemble(grid, plan, model),
        grid_(grid),
        form_(plan.form),
        gamma_(energy_flip(form_, grid.geometry())),
        arrays_(grid, *this),
        pass_(grid, *this, arrays_),
        copy_(grid, form_, model.boundary, arrays_.dirac, arrays_.background(Half::kQ)) {}

  void export_field(Index field, std::span<std::byte> bytes) const override {
    arrays_.export_field(field - local_fields().begin, bytes);
  }

  void import_field(Index field, std::span<const std::byte> bytes) override {
    arrays_.import_field(field - local_fields().begin, bytes);
  }

  void members_changed() override {
    physical_copy_of_.reset();
    arrays_.q().exchange();
    arrays_.p().exchange();
    pass_.renew_sums();
  }

  AnyStoredFields stored_fields() override {
    physical_copy_of_.reset();
    return StoredFields<T>{arrays_.q(), arrays_.p(), arrays_.bundle, arrays_.dirac,
                           arrays_.background(Half::kQ)};
  }

  void renew_bilinears_of_q(std::span<const Patch> patches) override {
    pass_.renew_bilinears_of_q(patches);
  }

  void set_masses(Half source, Index plane, Index row, ConstRowOf masses) override {
    RowArray<T>& target = arrays_.background(source).mass;
    const RowShape& shape = target.shape();
    for (int c = 0; c < shape.components; ++c) {
      arrays_.dirac.convert_masses(masses[c], shape.length(), c,
                                   target.row(0, plane, row) + c * shape.pitch);
    }
  }

  void set_links(Half source, const LinkSource& links) override {
    arrays_.background(source).links->set(links);
  }

  void kick(double time_of_q, double time_of_p) override {
    const Timed timed(Task::kKernel);
    physical_copy_of_.reset();
    pass_.kick(time_of_q, time_of_p);
  }

  void get_bilinears(Half source, bool noise, Index plane, Index row, double scale,
                     RowOf out) const override {
    pass_.get_bilinears(source, noise, plane, row, scale, out);
  }

  void get_currents(Half source, bool noise, const GaugeCurrents& out) const override {
    pass_.get_currents(source, noise, out);
  }

  void add_conserved_densities(std::span<const DensityTerm> terms,
                               RowArray<double>& densities) const override {
    arrays_.q().receive();
    physical_copy_of_.reset();
    for (Index field = 0; field < arrays_.q().members(); ++field) {
      for (const Patch& patch : pass_.sweep().whole()) {
        Kick<T> kick =
            arrays_.dirac.kick_of(stored_.lag, arrays_.q(), field, arrays_.background(Half::kQ),
                                  copy_.p.row(0, 0, 0), patch);
        kick.base = arrays_.p().row(field, patch.plane, patch.rows.begin);
        arrays_.dirac.kernel.kick(kick);
        add_density_terms(kick, terms, arrays_.weights_of(field)[0], densities);
      }
    }
  }

  void set_stored_form(const StoredForm& stored, double top) const override {
    stored_ = stored;
    physical_copy_of_.reset();
    copy_.set_stored_form(stored, top);
  }

  void set_member(Index member, ConstSpinorView psi) override {
    const Index field = (member - local().begin) / members_in_field();
    physical_copy_of_.reset();
    if (is_v_of_pair(member)) {
      copy_out(field);
      copy_.add_to_doubler(gamma_.value(), psi);
    } else {
      copy_.set(psi);
    }
    copy_back(field);
  }

  void make_physical() override { change_all(&MemberCopy<T>::make_physical); }
  void make_stored() override { change_all(&MemberCopy<T>::make_stored); }

  std::vector<MemberSums> sums(std::vector<Field>* densities) const override {
    arrays_.q().receive();
    arrays_.p().receive();
    std::optional<RowArray<T>> local_sums;
    if (densities != nullptr) local_sums.emplace(grid_.block(), form_.dims, 3);
    const double half = form_.staggered ? 1 : 0.5;
    const double per_energy = half / (2 * grid_.geometry().spacing);
    std::vector<MemberSums> all;
    for (const PatchSums& sums : measure(local_sums ? &*local_sums : nullptr)) {
      all.push_back({per_energy * sums.energy, half * sums.scalar, half * sums.pseudoscalar,
                     per_energy * (sums.mass_term - arrays_.dirac.wilson_diagonal() * sums.scalar),
                     sums.overlap});
      if (is_packed()) all.emplace_back();
    }
    for (int c = 0; local_sums && c <= form_.mass_components(); ++c) {
      Field& density = densities->emplace_back(grid_.block().sites());
      local_sums->read(0, c, [&, factor = c == 0 ? per_energy : half](Index site, double sum) {
        density[site] = factor * sum;
      });
    }
    return all;
  }

  void get_member(Index member, SpinorView psi, SpinorView doubler) const override {
    const Index field = (member - local().begin) / members_in_field();
    if (!is_v_of_pair(member) || physical_copy_of_ != field) {
      copy_out(field);
      copy_.make_physical();
      physical_copy_of_ = field;
    }
    if (is_v_of_pair(member)) {
      copy_.get_doubler(gamma_, psi);
    } else {
      copy_.get(psi);
    }
    if (!doubler.empty()) copy_.get_doubler(std::nullopt, doubler);
  }

 private:
  bool is_v_of_pair(Index member) const { return is_packed() && member % 2 == 1; }

  void allocate() override { arrays_.allocate(); }

  // From here on, stored fields are numbered within this rank's share.

  void copy_out(Index field) const {
    physical_copy_of_.reset();
    arrays_.copy_out(field, copy_.q, copy_.p);
  }

  void copy_back(Index field) { arrays_.copy_in(field, copy_.q, copy_.p); }

  void change_all(void (MemberCopy<T>::*change)()) {
    for (Index field = 0; field < local_fields().count(); ++field) {
      copy_out(field);
      (copy_.*change)();
      copy_back(field);
    }
  }

  /// The sums of each field. `densities`, unless null, gains their weighted values at each site.
  std::vector<PatchSums> measure(RowArray<T>* densities) const {
    std::vector<PatchSums> sums(local_fields().count());
    const double passes = stored_.step == 0 ? 1 : 2;  // that add to the densities; see below
    const auto add = [&](Range fields, const HaloArray<T>& q, const HaloArray<T>& p, Index bundle,
                         double lag, const Sweep& sweep) {
      for (const Patch& patch : copy_.sweep().whole()) {
        Kick<T> kick =
            arrays_.dirac.kick_of(lag, q, bundle, arrays_.background(Half::kQ), nullptr, patch);
        kick.ahead = (form_.dims == 2 ? sweep.ahead() : sweep.paired_ahead()) + sweep.lag();
        Stencil<T> of_p = p.stencil(bundle, patch);
        for (Index field = fields.begin; field < fields.end; ++field) {
          Densities<T> target;
          if (densities != nullptr) {
            target = {densities->row(0, patch.plane, patch.rows.begin),
                      densities->shape().row_stride,
                      static_cast<T>(weights[field * members_in_field()] / passes)};
          }
          arrays_.dirac.kernel.measure(kick, of_p, target, sums[field]);
          kick.source = kick.source.of_component(form_.reals());
          of_p = of_p.of_component(form_.reals());
        }
      }
    };
    // A matched step conserves q.Hq + p(t - lag).H p(t + lag), which needs the stored halves alone.
    const double lag = form_.staggered ? -stored_.lag : stored_.lag;
    if (stored_.step != 0 && densities == nullptr) {
      for (Index bundle = 0; bundle < arrays_.q().members(); ++bundle) {
        add({bundle * arrays_.bundle, (bundle + 1) * arrays_.bundle}, arrays_.q(), arrays_.p(),
            bundle, lag, pass_.sweep());
      }
      return sums;
    }
    for (Index field = 0; field < local_fields().count(); ++field) {
      copy_out(field);
      const auto add_copy = [&](double its_lag) {
        copy_.q.exchange();
        copy_.p.exchange();
        add({field, field + 1}, copy_.q, copy_.p, 0, its_lag, copy_.sweep());
      };
      if (stored_.step == 0) {
        copy_.make_physical();
        add_copy(0);
        continue;
      }
      // At one site, it matters on which p the H acts: either choice is wrong at first order in the
      // step, by opposite amounts. So the densities take the mean of both.
      add_copy(lag);
      const PatchSums once = sums[field];
      copy_.kick_p(2 * stored_.lag);
      add_copy(-lag);
      sums[field] = once;
    }
    return sums;
  }

  const ProcessGrid& grid_;
  DiracForm form_;
  std::optional<EnergyFlip> gamma_;
  MemberArrays<T> arrays_;
  SpinorPass<T> pass_;
  mutable StoredForm stored_;
  mutable MemberCopy<T> copy_;
  mutable std::optional<Index> physical_copy_of_;  // spares V the conversion that U has just had
};

template <class T>
double split_ensemble_bytes(const Geometry& geometry, const Layout& layout,
                            const EnsemblePlan& plan) {
  const Index fields = share_of(plan.stored_fields(), layout.ensemble, 0).count();
  const int copies_of_bilinears = layout.ensemble > 1 ? 3 : 1;  // the sum, and MPI's own
  const int mass_arrays = 2 + 2 * copies_of_bilinears * (plan.checks_noise ? 2 : 1);
  const RowShape products(layout.block(geometry, 0), geometry.dims, link_product_reals(plan.form),
                          sizeof(T));
  const double gauged = HaloArray<T>::bytes(geometry, layout, plan.form.link_reals(), 2) +
                        static_cast<double>((mass_arrays - 2) * products.member_stride) * sizeof(T);
  return (plan.form.is_gauged() ? gauged : 0) +
         HaloArray<T>::bytes(geometry, layout, plan.form.reals(), 2 * fields + 4) +
         HaloArray<T>::bytes(geometry, layout, plan.form.mass_components(), mass_arrays);
}

}  // namespace

void Ensemble::set_packed(bool is_packed) {
  if (std::exchange(is_packed_, is_packed) != is_packed) allocate();
}

void Ensemble::visit(const Visitor& visitor, bool with_doubler, Index stride) const {
  Spinor psi = new_spinor(plan_.form, block_);
  Spinor doubler = with_doubler && !plan_.form.staggered ? psi : Spinor();
  for (Index member = local_.begin; member < local_.end; ++member) {
    if (member % stride != 0) continue;
    get_member(member, psi, doubler);
    visitor(member, psi, doubler);
  }
}

std::unique_ptr<Ensemble> make_ensemble(const ProcessGrid& grid, const EnsemblePlan& plan,
                                        const FermionModel& model) {
  if (model.precision == Precision::kSingle) {
    return std::make_unique<SplitEnsemble<float>>(grid, plan, model);
  }
  return std::make_unique<SplitEnsemble<double>>(grid, plan, model);
}

double ensemble_bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan) {
  return plan.bytes_per_real == sizeof(float)
             ? split_ensemble_bytes<float>(geometry, layout, plan)
             : split_ensemble_bytes<double>(geometry, layout, plan);
}

}  // namespace diracsea
