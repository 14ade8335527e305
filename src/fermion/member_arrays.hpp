#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <span>
#include <utility>

#include "fermion/bilinear_sums.hpp"
#include "fermion/dirac/dirac_operator.hpp"
#include "fermion/ensemble.hpp"

namespace diracsea {

/// The halves q and p of this rank's stored fields, in two arrays, with the operator that moves
/// them. Fields are numbered within this rank's share.
template <class T>
class MemberArrays {
 public:
  MemberArrays(const ProcessGrid& grid, const Ensemble& ensemble)
      : bundle(bundle_size(ensemble)),
        dirac(grid, ensemble.plan().form, ensemble.model(), bundle > 1),
        grid_(grid),
        ensemble_(ensemble),
        form_(ensemble.plan().form),
        backgrounds_{dirac.new_background(), dirac.new_background()} {
    allocate();
  }

  /// Replaces the stored fields with as many empty ones as the ensemble counts.
  void allocate() {
    q_.reset();
    p_.reset();
    q_ = new_half();
    p_ = new_half();
  }

  HaloArray<T>& q() const { return *q_; }
  HaloArray<T>& p() const { return *p_; }
  HaloArray<T>& half(Half which) const { return which == Half::kQ ? *q_ : *p_; }
  /// The background in which `source` kicks the other half.
  DiracBackground<T>& background(Half source) { return backgrounds_[number_of(source)]; }
  const DiracBackground<T>& background(Half source) const {
    return backgrounds_[number_of(source)];
  }

  /// The weights of a bundle's fields. A packed pair has that of U, and is never in a bundle with
  /// others.
  std::span<const double> weights_of(Index its_bundle) const {
    return std::span(ensemble_.weights)
        .subspan(its_bundle * bundle * ensemble_.members_in_field(), bundle);
  }

  /// See Ensemble for the order of the bytes.
  void export_field(Index field, std::span<std::byte> bytes) const {
    const auto [its_bundle, first] = place_of(field);
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? *q_ : *p_)
          .read(its_bundle, first + real % form_.reals(), [values](Index site, T value) {
            std::memcpy(values + site * sizeof(T), &value, sizeof(T));
          });
    }
  }

  void import_field(Index field, std::span<const std::byte> bytes) {
    const auto [its_bundle, first] = place_of(field);
    for (int real = 0; real < 2 * form_.reals(); ++real) {
      const std::byte* values = &bytes[real * grid_.block().sites() * sizeof(T)];
      (real < form_.reals() ? *q_ : *p_)
          .fill(its_bundle, first + real % form_.reals(), [values](Index site) {
            T value;
            std::memcpy(&value, values + site * sizeof(T), sizeof(T));
            return value;
          });
    }
  }

  /// These two copy a stored field to arrays that hold one field, and back.
  void copy_out(Index field, RowArray<T>& to_q, RowArray<T>& to_p) const {
    each_row_of(field, [&](Index plane, Index row, T* of_q, T* of_p, Index count) {
      std::copy_n(of_q, count, to_q.row(0, plane, row));
      std::copy_n(of_p, count, to_p.row(0, plane, row));
    });
  }
  void copy_in(Index field, const RowArray<T>& from_q, const RowArray<T>& from_p) {
    each_row_of(field, [&](Index plane, Index row, T* of_q, T* of_p, Index count) {
      std::copy_n(from_q.row(0, plane, row), count, of_q);
      std::copy_n(from_p.row(0, plane, row), count, of_p);
    });
  }

  /// So many stored fields make up one field of the arrays, and are kicked at once; see kBundle.
  /// The ranks of a domain agree on it, and it has no bearing on the bits.
  const Index bundle;
  const DiracOperator<T> dirac;

 private:
  static Index bundle_size(const Ensemble& ensemble) {
    const bool pays = can_bundle(ensemble.plan().form) && ensemble.sums_bilinears();
    return pays && ensemble.local().count() % kBundle == 0 ? kBundle : 1;
  }

  std::unique_ptr<HaloArray<T>> new_half() const {
    return std::make_unique<HaloArray<T>>(grid_, bundle * form_.reals(),
                                          ensemble_.local_fields().count() / bundle,
                                          ensemble_.model().boundary);
  }

  /// A field's bundle, and its first component there.
  std::pair<Index, int> place_of(Index field) const {
    return {field / bundle, static_cast<int>(field % bundle) * form_.reals()};
  }

  /// Calls visit(plane, row, the field's part of that row of q, the same of p, its length).
  template <class Visit>
  void each_row_of(Index field, const Visit& visit) const {
    const RowShape& shape = q_->shape();
    shape.each_row([&](Index plane, Index row) {
      const auto [its_bundle, first] = place_of(field);
      visit(plane, row, q_->row(its_bundle, plane, row) + first * shape.pitch,
            p_->row(its_bundle, plane, row) + first * shape.pitch, form_.reals() * shape.pitch);
    });
  }

  const ProcessGrid& grid_;
  const Ensemble& ensemble_;
  DiracForm form_;
  std::array<DiracBackground<T>, 2> backgrounds_;
  std::unique_ptr<HaloArray<T>> q_;
  std::unique_ptr<HaloArray<T>> p_;
};

}  // namespace diracsea
