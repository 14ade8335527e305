#include "evolve/system.hpp"

#include <cmath>
#include <vector>

#include "base/timing.hpp"
#include "fermion/sea/counterterms.hpp"
#include "scalar/scalar_field.hpp"

namespace diracsea {
namespace {

/// The first and last of a step's leapfrogs. Yoshida's triple jump has one more between them.
double outer_leapfrog(const Stepping& stepping) {
  return stepping.order == 4 ? stepping.step / (2 - std::cbrt(2.0)) : stepping.step;
}

}  // namespace

System::System(const ProcessGrid& grid, const ScalarModel& scalar,
               const std::optional<FermionSector>& fermions, const Stepping& stepping)
    : grid_(grid), stepping_(stepping), potential_(make_potential(scalar)) {
  std::vector<const LocalEnergy*> energies{potential_.get()};
  if (fermions) {
    counterterm_ = make_counterterm(grid.geometry(), fermions->model, scalar.is_complex);
    if (fermions->model.back_reaction) {
      z_ = wave_function_renormalisation(grid.geometry(), fermions->model, *potential_);
      energies.push_back(counterterm_.get());
    }
  }
  grid.all().together([&] {
    scalar_ = std::make_unique<ScalarField>(grid, scalar.components(), z_, energies);
    if (fermions) ensemble_ = make_ensemble(grid, fermions->plan, fermions->model);
  });
}

System::~System() = default;

void System::advance() {
  const double outer = outer_leapfrog(stepping_);
  leapfrog(outer);
  if (stepping_.order == 4) {
    leapfrog(stepping_.step - 2 * outer);
    leapfrog(outer);
  }
  ++steps_;
}

void System::leapfrog(double step) {
  const Timed timed(Task::kScalar);
  const double drift = owed_ + step / 2;
  owed_ = step / 2;
  if (!ensemble_) {
    scalar_->drift_and_kick(drift, step);
    return;
  }
  scalar_->drift(drift);
  ensemble_->advance(step, scalar_->phi());
  scalar_->kick(step);  // while the currents are summed and the spinors' faces travel
  if (ensemble_->model().back_reaction) ensemble_->add_force(step / z_, scalar_->pi());
}

ScalarState System::scalar() const { return scalar_->copy(owed_); }

ScalarState System::stored_scalar() const { return scalar_->copy(0); }

void System::restore(const ScalarState& stored, Index steps) {
  steps_ = steps;
  owed_ = steps == 0 ? 0 : outer_leapfrog(stepping_) / 2;
  scalar_->set(stored);
  if (ensemble_) ensemble_->owe(owed_, stored.phi);
}

bool System::is_finite() const { return scalar_->is_finite(); }

double system_bytes(const Geometry& geometry, const Layout& layout, const ScalarModel& scalar,
                    const EnsemblePlan* plan) {
  const double fields = HaloArray<double>::bytes(geometry, layout, scalar.components(), 2);
  if (plan == nullptr) return fields;
  // Two spinors, the Hamiltonian's two arrays and its mass, and the FFT's buffer.
  const int work = 4 * plan->form.components() + 2 * plan->form.reals() + scalar.components() + 2;
  return fields + ensemble_bytes(geometry, layout, *plan) +
         static_cast<double>(layout.block(geometry, 0).sites()) * work * sizeof(double);
}

}  // namespace diracsea
