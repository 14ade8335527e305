#include "evolve/integrator.hpp"

#include <cmath>

#include "absorber/sector.hpp"
#include "base/timing.hpp"
#include "evolve/damping.hpp"
#include "fermion/sector.hpp"
#include "gravity/background.hpp"

namespace diracsea {

Integrator::Integrator(const SectorContext& context)
    : clock_(context.clock),
      dims_(context.grid.geometry().dims),
      substeps_(clock_.stepping.substeps_at(context.grid.geometry().spacing)),
      fermions_(context.find<FermionSector>()),
      absorber_(context.find<Absorber>()),
      background_(context.find<Background>()),
      damping_(context.find<Damping>()) {
  for (const auto& sector : context.sectors) {
    if (auto* const classical = dynamic_cast<ClassicalSector*>(sector.get()))
      classical_.push_back(classical);
  }
}

void Integrator::advance() {
  const Timed timed(Task::kScalar);
  const Stepping& stepping = clock_.stepping;
  const double outer = stepping.outer_stage();
  double lag = fermions_ != nullptr ? fermions_->stored_form().lag : 0;
  if (absorber_ != nullptr) absorber_->before_step();
  if (damping_ != nullptr) damping_->damp_half_step();
  for (int stage = 0; stage < stepping.stages(); ++stage) {
    const double h = stage == 1 ? stepping.step - 2 * outer : outer;
    if (fermions_ != nullptr) {
      lag = stage_with_fermions(h, lag);
    } else {
      leapfrog(h);
    }
  }
  if (damping_ != nullptr) damping_->damp_half_step();
  if (absorber_ != nullptr) absorber_->after_step();
  ++clock_.steps;
  clock_.into_step = 0;
}

// Each spinor is stored as two halves q and p that drive each other, like a coordinate and its
// momentum: Re and Im of a staggered field, or two copies of a full one. A stage of the step is
// Q(h/2) S(h/2) P(h) S(h/2) Q(h/2). In Q the half q kicks p and the momentum of phi. In P the half
// p kicks q and the momentum of phi. S moves the classical fields alone.
//
//     time     t - h/2        t         t + h/2       t + h
//     p           o-----------Q----------->o                       the Qs on either side of t merge
//     q                       o------------P----------->o
//     phi                     o-----S----->o-----S----->o
//
// Q leaves q alone, so its force on phi is known from the pass before. Its kick of p can then wait
// until phi(t + h/2) is known, and shares one pass over the spinors with P.
double Integrator::stage_with_fermions(double h, double lag) {
  const double kick_of_p = lag + h / 2 * clock_.conformal_rate();
  back_react(Half::kQ, h / 2);

  classical_flow(h / 2);
  fermions_->update_background(Half::kP);
  fermions_->kick_spinors(kick_of_p, h * clock_.conformal_rate());
  if (absorber_ != nullptr) absorber_->kick_copies(kick_of_p, h);
  back_react(Half::kP, h);

  classical_flow(h / 2);
  fermions_->update_background(Half::kQ);
  back_react(Half::kQ, h / 2);
  return h / 2 * clock_.conformal_rate();
}

void Integrator::back_react(Half source, double time) {
  if (!fermions_->model().back_reaction) return;
  const double trace = fermions_->back_react(source, time * clock_.cosmic_rate());
  if (background_ != nullptr && background_->is_self_consistent())
    background_->kick_hubble(time, trace);
}

void Integrator::classical_flow(double time) {
  for (int substep = 0; substep < substeps_; ++substep) leapfrog(time / substeps_);
  finish_drift();
}

// Half a drift, a kick and half a drift, all at the scale factor of the middle of the step. For a
// scalar with the momentum pi = a^d dphi/dt, on the clock dt = a^alpha dtau,
//
//     drift:  dphi/dtau = a^(alpha - d) pi
//     kick:   dpi/dtau = a^(alpha + d - 2) Laplacian(phi) - a^(alpha + d) (dV/dphi) / Z
//
// The second half drift is deferred. For h/2 before and after all this, the scale factor evolves
// without its source. In between, H is kicked by that source, which is rho - dims * pressure.
void Integrator::leapfrog(double h) {
  const double alpha = clock_.stepping.clock_exponent;
  const int d = dims_;
  if (background_ != nullptr) background_->expand_freely(h / 2);
  clock_.into_step += h / 2;

  const double half_drift = h / 2 * clock_.a_to_the(alpha - d);
  const Leapfrog move{.drift = {.time = h / 2, .factor = clock_.pending_drift + half_drift},
                      .time = h,
                      .gradient_kick = h * clock_.a_to_the(alpha + d - 2),
                      .potential_kick = h * clock_.a_to_the(alpha + d),
                      .scale_factor = clock_.scale_factor,
                      .needs_trace = background_ != nullptr && background_->is_self_consistent()};
  for (ClassicalSector* const sector : classical_) {
    if (!sector->drifts_in_kick()) sector->drift(move.drift);
  }
  for (ClassicalSector* const sector : classical_) sector->prepare_kick(move);
  double trace = 0;
  for (ClassicalSector* const sector : classical_) trace += sector->kick(move);
  clock_.pending_drift = half_drift;

  if (move.needs_trace) background_->kick_hubble(h, trace);
  if (background_ != nullptr) background_->expand_freely(h / 2);
  clock_.into_step += h / 2;
  // The sum of the substeps differs from the step by round-off. At the end of a step, take the
  // time as a resumed run computes it, so that an external field has the same bits in both.
  if (const double step = clock_.stepping.step; std::abs(clock_.into_step - step) < 1e-9 * step) {
    Clock next = clock_;
    ++next.steps;
    clock_.into_step = next.time() - clock_.time();
  }
}

void Integrator::finish_drift() {
  if (clock_.pending_drift == 0) return;
  for (ClassicalSector* const sector : classical_) sector->drift({.factor = clock_.pending_drift});
  clock_.pending_drift = 0;
}

}  // namespace diracsea
