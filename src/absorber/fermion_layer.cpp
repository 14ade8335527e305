#include "absorber/fermion_layer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "base/timing.hpp"
#include "fermion/starts/exact_vacuum.hpp"
#include "fermion/starts/start.hpp"

namespace diracsea {
namespace {

constexpr const char* kCopiesPath = "state/absorber/copies";
constexpr const char* kLayerPhiPath = "absorber/phi";
constexpr const char* kCopiesFormPath = "absorber/stored_form";

/// How the copies are stored and in which mass, as a checkpoint holds it.
std::vector<double> numbers_of_form(const StoredForm& stored, ConstantMass mass) {
  return {stored.step,           stored.lag,          mass.unmatched.real(),
          mass.unmatched.imag(), mass.matched.real(), mass.matched.imag()};
}

/// U + V of one gaussian pair, as far as this rank holds them.
Spinor local_sum_of_pair(const ProcessGrid& grid, const Ensemble& members, Index pair) {
  Spinor sum = new_spinor(members.plan().form, grid.block());
  Spinor psi = sum;
  for (const Index member : {2 * pair, 2 * pair + 1}) {
    if (member < members.local().begin || member >= members.local().end) continue;
    members.get_member(member, psi, {});
    for (std::size_t c = 0; c < sum.size(); ++c) {
      std::ranges::transform(sum[c], psi[c], sum[c].begin(), std::plus());
    }
  }
  return sum;
}

/// U + V of the pairs that this rank's share has in common with another, by the pair's number.
std::map<Index, Spinor> sums_of_divided_pairs(const ProcessGrid& grid, const Ensemble& members) {
  std::map<Index, Spinor> sums;
  for (Index share = 1; share < grid.ensemble().size(); ++share) {
    const Index first = members.plan().share(grid.ensemble().size(), share).begin;
    if (first % 2 == 0) continue;
    Spinor sum = local_sum_of_pair(grid, members, first / 2);
    for (ComplexField& component : sum) {
      grid.ensemble().sum({parts_of(component), 2 * component.size()});
    }
    if (first == members.local().begin || first == members.local().end) {
      sums[first / 2] = std::move(sum);
    }
  }
  return sums;
}

}  // namespace

FermionSetup setup_of_copies(FermionSetup members) {
  members.model.back_reaction = false;
  return members;
}

FermionLayer::FermionLayer(FermionSector& fermions, const Layer& layer)
    : fermions_(fermions), layer_(layer) {
  const FermionSetup setup = setup_of_copies(fermions.setup());
  copies_ = make_ensemble(fermions.grid(), setup.ensemble(), setup.model);
  damping_ = make_member_damping(fermions.grid(), layer, setup.stepping.step, fermions.ensemble(),
                                 *copies_);
  fermions.replace_mean_mass([this] { return mass(); });
}

double FermionLayer::damp() {
  const Timed timed(Task::kKernel);
  const double lost = damping_->damp(fermions_.stored_form());
  fermions_.update_background(Half::kQ);  // so that the force of q is found afresh
  return lost * fermions_.yukawa().expectation_factor() /
         static_cast<double>(fermions_.grid().geometry().sites());
}

template <class Quantity>
Complex FermionLayer::layer_mean(const Quantity& quantity) const {
  const RowArray<double>& phi = fermions_.scalars().fields().values();
  const RowShape& shape = phi.shape();
  const bool is_complex = fermions_.setup().scalar.representation.is_complex();
  Complex sum = 0;
  double weights = 0;
  shape.each_row([&](Index plane, Index row) {
    for (Index x = 0; x < shape.length(); ++x) {
      const double weight = layer_.profile(shape, plane, row, x);
      if (weight == 0) continue;
      const Complex value(phi.row(0, plane, row)[x], is_complex ? phi.row(1, plane, row)[x] : 0);
      sum += weight * quantity(value);
      weights += weight;
    }
  });
  std::array<double, 3> sums{sum.real(), sum.imag(), weights};
  fermions_.grid().domain().sum(sums);
  return Complex(sums[0], sums[1]) / sums[2];
}

Complex FermionLayer::phi() const {
  if (!phi_) phi_ = layer_mean([](Complex value) { return value; });
  return *phi_;
}

double FermionLayer::mass_mismatch() const {
  const Complex first = phi();
  const Complex square = layer_mean([first](Complex value) { return std::norm(value - first); });
  return std::abs(fermions_.model().coupling) * std::sqrt(square.real());
}

void FermionLayer::tell_copies(const StoredForm& stored, ConstantMass mass) {
  const RowShape& shape = fermions_.scalars().fields().values().shape();
  const Field real(shape.pitch, mass.matched.real());
  const Field imag(shape.pitch, mass.matched.imag());
  shape.each_row([&](Index plane, Index row) {
    for (const Half source : {Half::kQ, Half::kP}) {
      copies_->set_masses(source, plane, row, {real.data(), imag.data()});
    }
  });
  copies_->set_stored_form(stored,
                           highest_fermion_level(fermions_.grid().geometry(), fermions_.model(),
                                                 std::abs(mass.unmatched)));
}

void FermionLayer::start() {
  copies_->set_packed(fermions_.ensemble().is_packed());
  tell_copies(fermions_.stored_form(), mass());
  if (members_are_inherited_) {
    derive_copies();
  } else {
    // For the exact vacuum, `modes` holds both bands, and needs its filter in a constant mass too.
    FermionStart start = fermions_.setup().start;
    if (start.sampling != Sampling::kModes) start.vacuum = Vacuum::kMean;
    sample_ensemble(fermions_, start, *copies_, mass());
  }
  copies_->members_changed();
}

// The seed cannot give these copies, since the members' phases have moved on. But the sum U + V of
// a complete gaussian pair is white noise, and stays so under any Dirac equation. Filtered onto the
// empty and the filled levels of the layer's mass, it gives a pair that samples their vacuum, and
// that differs from U and V only by the particles that these hold.
void FermionLayer::derive_copies() {
  const ProcessGrid& grid = fermions_.grid();
  const Ensemble& members = fermions_.ensemble();
  fermions_.prepare_to_observe();
  ExactVacuum vacuum(grid, members, masses_everywhere(grid, members, mass()),
                     fermions_.setup().start);
  const std::map<Index, Spinor> divided = sums_of_divided_pairs(grid, members);
  Spinor noise;
  for (Index member = members.local().begin; member < members.local().end; ++member) {
    if (divided.contains(member / 2)) {
      noise = divided.at(member / 2);
    } else if (member % 2 == 0) {
      noise = local_sum_of_pair(grid, members, member / 2);
    }
    Spinor psi = noise;
    if (member % 2 == 0) {
      vacuum.keep_empty(psi);
    } else {
      vacuum.keep_filled(psi);
    }
    copies_->set_member(member, psi);
  }
  copies_->make_stored();
}

SharedArray FermionLayer::state() {
  copies_->set_packed(fermions_.ensemble().is_packed());
  SharedArray array = members_array(fermions_.grid(), *copies_);
  array.name = kCopiesPath;
  return array;
}

void FermionLayer::save(NamedNumbers& numbers) const {
  numbers[kLayerPhiPath] = {phi().real(), phi().imag()};
  numbers[kCopiesFormPath] = numbers_of_form(fermions_.stored_form(), mass());
}

void FermionLayer::prepare(const Restoration& from) {
  members_are_inherited_ = InitialNoise::is_in(from.numbers);
  phi_.reset();
  if (!from.numbers.contains(kLayerPhiPath)) return;
  const std::vector<double>& saved = from.numbers.at(kLayerPhiPath);
  phi_ = Complex(saved.at(0), saved.at(1));
}

// A branch may have another step or mass. The copies then undergo the same sudden change as the
// members, as the fermions outside the box would.
void FermionLayer::restore(const Restoration& from) {
  const std::vector<double>& saved = from.numbers.at(kCopiesFormPath);
  const bool has_changed =
      from.is_branch && saved != numbers_of_form(fermions_.stored_form(), mass());
  if (has_changed) {
    tell_copies({saved.at(0), saved.at(1)},
                {{saved.at(2), saved.at(3)}, {saved.at(4), saved.at(5)}});
    copies_->make_physical();
  }
  tell_copies(fermions_.stored_form(), mass());
  if (has_changed) copies_->make_stored();
  copies_->members_changed();
}

}  // namespace diracsea
