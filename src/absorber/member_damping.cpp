#include "absorber/member_damping.hpp"

#include <variant>
#include <vector>

#include "absorber/damping_kernel.hpp"
#include "fermion/dirac/dirac_operator.hpp"

namespace diracsea {
namespace {

/// The energy that the damping takes is measured, as the difference between the energies before and
/// after. H joins nearest neighbours, so only the layer's sites and their neighbours need be
/// summed.
template <class T>
class MemberDampingIn final : public MemberDamping {
 public:
  MemberDampingIn(const ProcessGrid& grid, const Layer& layer, double time, Ensemble& members,
                  Ensemble& copies)
      : members_(members),
        copies_(copies),
        form_(members.plan().form),
        per_energy_((form_.staggered ? 1 : 0.5) / (2 * grid.geometry().spacing)),
        patches_(layer.patches(grid, fields_of(members).q.shape())),
        decay_(layer, fields_of(members).q.shape(), time) {}

  // A matched step conserves an energy of the stored halves. At fourth order the energy is that of
  // the physical ones, so p first catches up with q, and falls back afterwards.
  double damp(const StoredForm& stored) override {
    const StoredFields<T> members = fields_of(members_);
    const StoredFields<T> copies = fields_of(copies_);
    const double signed_lag = form_.staggered ? -stored.lag : stored.lag;
    const bool is_matched = stored.step != 0;
    const double lag = is_matched ? signed_lag : 0;
    members.q.receive();
    if (!is_matched) {
      copies.q.receive();
      kick_p(members, signed_lag);
      kick_p(copies, signed_lag);
    }
    double lost = 0;
    for (Index bundle = 0; bundle < members.q.members(); ++bundle) {
      lost += energy(members, bundle, lag);
      damp_bundle(members, bundle, copies);
    }
    members.q.exchange();
    members.p.exchange();
    for (Index bundle = 0; bundle < members.q.members(); ++bundle) {
      lost -= energy(members, bundle, lag);
    }
    if (!is_matched) {
      kick_p(members, -signed_lag);
      kick_p(copies, -signed_lag);
    }
    members_.renew_bilinears_of_q(patches_);
    return lost;
  }

 private:
  static StoredFields<T> fields_of(Ensemble& ensemble) {
    return std::get<StoredFields<T>>(ensemble.stored_fields());
  }

  /// The weighted energy of one bundle's fields on the patches.
  double energy(const StoredFields<T>& fields, Index bundle, double lag) const {
    double sum = 0;
    for (const Patch& patch : patches_) {
      Kick<T> kick = fields.dirac.kick_of(lag, fields.q, bundle, fields.background, nullptr, patch);
      Stencil<T> of_p = fields.p.stencil(bundle, patch);
      for (Index field = bundle * fields.bundle; field < (bundle + 1) * fields.bundle; ++field) {
        PatchSums sums;
        fields.dirac.kernel.measure(kick, of_p, {}, sums);
        sum += members_.weights[field * members_.members_in_field()] * sums.energy;
        kick.source = kick.source.of_component(form_.reals());
        of_p = of_p.of_component(form_.reals());
      }
    }
    return per_energy_ * sum;
  }

  void damp_bundle(const StoredFields<T>& members, Index bundle,
                   const StoredFields<T>& copies) const {
    const RowShape& shape = members.q.shape();
    const RowShape& copy_shape = copies.q.shape();
    for (const Patch& patch : patches_) {
      for (int component = 0; component < shape.components; ++component) {
        // The copies may be bundled differently, so count the components of all fields.
        const Index number = bundle * shape.components + component;
        const auto damp_half = [&](RowArray<T>& half, const RowArray<T>& copy) {
          const T* const its_copy = copy.row(number / copy_shape.components, 0, 0) +
                                    number % copy_shape.components * copy_shape.pitch;
          damp_towards({half.row(bundle, 0, 0) + component * shape.pitch, shape},
                       {its_copy, copy_shape}, decay_, patch);
        };
        damp_half(members.q, copies.q);
        damp_half(members.p, copies.p);
      }
    }
  }

  /// p += time G q on the patches. It renews the halos of p.
  void kick_p(const StoredFields<T>& fields, double time) const {
    const Index next_field = form_.reals() * fields.p.shape().pitch;
    for (Index bundle = 0; bundle < fields.q.members(); ++bundle) {
      for (const Patch& patch : patches_) {
        Kick<T> kick = fields.dirac.kick_of(time, fields.q, bundle, fields.background,
                                            fields.p.row(bundle, 0, 0), patch);
        for (Index field = 0; field < fields.bundle; ++field) {
          fields.dirac.kernel.kick(kick);
          kick.source = kick.source.of_component(form_.reals());
          kick.base = kick.out += next_field;
        }
      }
    }
    fields.p.exchange();
  }

  Ensemble& members_;
  Ensemble& copies_;
  DiracForm form_;
  double per_energy_;  // turns the kernel's sum into psi^+ H psi
  std::vector<Patch> patches_;
  Decay<T> decay_;
};

}  // namespace

std::unique_ptr<MemberDamping> make_member_damping(const ProcessGrid& grid, const Layer& layer,
                                                   double time, Ensemble& members,
                                                   Ensemble& copies) {
  if (members.plan().bytes_per_real == sizeof(float)) {
    return std::make_unique<MemberDampingIn<float>>(grid, layer, time, members, copies);
  }
  return std::make_unique<MemberDampingIn<double>>(grid, layer, time, members, copies);
}

}  // namespace diracsea
