#include "fermion/spinor_batch.hpp"

#include <algorithm>

#include "fermion/ensemble.hpp"

namespace diracsea {
namespace {

/// It depends on the layout alone, so the ranks of a domain agree on it.
Index members_in_batch(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan,
                       int spinors_each) {
  constexpr double kPartOfSpinors = 1.0 / 32;
  constexpr double kSpareBytes = 4 << 20;  // less than the libraries take
  constexpr double kCopies = 3;            // the fields, and the two buffers of the all-to-all
  const Index sites = layout.block(geometry, 0).sites();
  if (sites == geometry.sites()) return 1;
  const double allowed =
      std::max(kPartOfSpinors * plan.bytes(geometry) / layout.ranks(), kSpareBytes);
  const double each = kCopies * spinors_each * plan.form.components() * sizeof(Complex) *
                      static_cast<double>(sites);
  return std::clamp<Index>(static_cast<Index>(allowed / each), 1,
                           plan.share(layout.ensemble, 0).count());
}

}  // namespace

SpinorBatch::SpinorBatch(const ProcessGrid& grid, const EnsemblePlan& plan, int spinors_each)
    : components_(plan.form.components()),
      fields_each_(spinors_each * components_),
      first_member_(local_members(grid, plan).begin),
      capacity_(members_in_batch(grid.geometry(), grid.layout(), plan, spinors_each)),
      fields_(capacity_ * fields_each_),
      fft_(grid) {
  for (ComplexField& field : fields_) field.resize(grid.block().sites());
  const Index end = local_members(grid, plan).end;
  for (Index first = first_member_; first < end; first += capacity_) {
    runs_.push_back({first, std::min(first + capacity_, end)});
  }
}

SpinorView SpinorBatch::spinor(Index member, int which) {
  const Index place = (member - first_member_) % capacity_;
  return std::span(fields_).subspan(place * fields_each_ + which * components_, components_);
}

std::span<ComplexField> SpinorBatch::fields_of(Range run) {
  return std::span(fields_).first(run.count() * fields_each_);
}

double SpinorBatch::bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan,
                          int spinors_each) {
  const Index fields = members_in_batch(geometry, layout, plan, spinors_each) * spinors_each *
                       plan.form.components();
  return static_cast<double>(fields * layout.block(geometry, 0).sites()) * sizeof(Complex) +
         Fft::bytes(geometry, layout, fields);
}

}  // namespace diracsea
