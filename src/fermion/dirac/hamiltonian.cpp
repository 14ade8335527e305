#include "fermion/dirac/hamiltonian.hpp"

#include <algorithm>

namespace diracsea {

Hamiltonian::Hamiltonian(const ProcessGrid& grid, const Ensemble& ensemble, bool is_uniform)
    : grid_(grid),
      form_(ensemble.plan().form),
      boundary_(ensemble.model().boundary),
      operator_(grid, form_, ensemble.model()),
      background_(is_uniform ? operator_.new_uniform_background() : operator_.new_background()),
      even_(grid, form_.reals(), 1, boundary_),
      sweep_(grid, even_.shape()),
      patch_(std::min(sweep_.patch_rows(), even_.shape().extent[RowShape::kRows]) *
             even_.shape().row_stride * sizeof(double)) {}

Hamiltonian::Hamiltonian(const ProcessGrid& grid, const Ensemble& ensemble,
                         const std::array<Field, 2>& masses, const LinkSource& links)
    : Hamiltonian(grid, ensemble, false) {
  if (background_.links) background_.links->set(links);
  const RowShape& shape = background_.mass.shape();
  shape.each_row([&](Index plane, Index row) {
    for (int c = 0; c < shape.components; ++c) {
      operator_.convert_masses(&masses[c][shape.site(plane, row)], shape.length(), c,
                               background_.mass.row(0, plane, row) + c * shape.pitch);
    }
  });
}

Hamiltonian::Hamiltonian(const ProcessGrid& grid, const Ensemble& ensemble, Complex constant_mass,
                         const Point& shift)
    : Hamiltonian(grid, ensemble, true) {
  const double dx = grid.geometry().spacing;
  if (background_.links) {
    background_.links->set({.constant_angles = {dx * shift[0], dx * shift[1], dx * shift[2]}});
  }
  for (int c = 0; c < form_.mass_components(); ++c) {
    double mass = part_of(constant_mass, c);
    operator_.convert_masses(&mass, 1, c, &mass);
    background_.mass.fill(0, c, [mass](Index /*site*/) { return mass; });
  }
}

void Hamiltonian::load(ConstSpinorView psi, int part, RowArray<double>& rows) const {
  const int count = form_.components();
  for (int real = 0; real < form_.reals(); ++real) {
    const double* values = parts_of(psi[real % count]) + part + real / count;
    rows.fill(0, real, [values](Index site) { return values[2 * site]; });
  }
}

void Hamiltonian::store(const Patch& patch, const double* rows, bool has_odd_power, bool add,
                        int part, SpinorView psi) const {
  const RowShape& shape = even_.shape();
  const int count = form_.components();
  const bool times_i = has_odd_power && !form_.staggered;
  for (Index row = patch.rows.begin; row < patch.rows.end; ++row, rows += shape.row_stride) {
    for (int real = 0; real < form_.reals(); ++real) {
      const int from = part + real / count;
      const double sign = times_i && from == 1 ? -1 : 1;
      const double* source = rows + real * shape.pitch;
      double* values = parts_of(psi[real % count]) + 2 * shape.site(patch.plane, row) +
                       (times_i ? 1 - from : from);
      for (Index x = 0; x < shape.length(); ++x) {
        values[2 * x] = sign * source[x] + (add ? values[2 * x] : 0);
      }
    }
  }
}

void Hamiltonian::kick(double time, HaloArray<double>& source, RowArray<double>& target) const {
  source.exchange();
  for (const Patch& patch : sweep_.whole()) {
    Kick<double> kick = operator_.kick_of(time, source, 0, background_, target.row(0, 0, 0), patch);
    kick.ahead = sweep_.paired_ahead();
    operator_.kernel.kick(kick);
  }
}

void Hamiltonian::apply(ConstSpinorView psi, bool add, SpinorView result) {
  for (int part = 0; part < parts(); ++part) {
    load(psi, part, even_);
    even_.exchange();
    for (const Patch& patch : sweep_.whole()) {
      auto* rows = reinterpret_cast<double*>(patch_.data());
      std::fill_n(rows, patch.rows.count() * even_.shape().row_stride, 0);
      Kick<double> kick = operator_.kick_of(1, even_, 0, background_, nullptr, patch);
      kick.base = kick.out = rows;
      operator_.kernel.kick(kick);
      store(patch, rows, true, add, part, result);
    }
  }
}

// Chebyshev's recurrence is T_k = 2 (H / scale) T_(k-1) - T_(k-2). If the terms are stored with the
// signs + + - - + + ..., it becomes a kick of the even terms by the odd ones, and back.
void Hamiltonian::apply_series(std::span<const double> coefficients, double scale, SpinorView psi,
                               Spinor* odd) {
  std::array<RowArray<double>, 2> sums{RowArray<double>(grid_.block(), form_.dims, form_.reals()),
                                       RowArray<double>(grid_.block(), form_.dims, form_.reals())};
  HaloArray<double> odd_term(grid_, form_.reals(), 1, boundary_);
  const std::array<HaloArray<double>*, 2> terms{&even_, &odd_term};
  for (int part = 0; part < parts(); ++part) {
    load(psi, part, even_);
    std::ranges::fill(odd_term.values(), 0);
    for (RowArray<double>& sum : sums) std::ranges::fill(sum.values(), 0);
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      HaloArray<double>& term = *terms[k % 2];
      if (k > 0) {
        const double sign = form_.staggered && k % 2 == 0 ? -1 : 1;
        kick(sign * (k == 1 ? 1 : 2) / scale, *terms[1 - k % 2], term);
      }
      const double coefficient = k % 4 < 2 ? coefficients[k] : -coefficients[k];
      const std::span<double> sum = sums[k % 2].values();
      std::transform(
          sum.begin(), sum.end(), term.values().begin(), sum.begin(),
          [coefficient](double held, double value) { return held + coefficient * value; });
    }
    for (const Patch& patch : sweep_.whole()) {
      store(patch, sums[0].row(0, patch.plane, patch.rows.begin), false, false, part, psi);
      store(patch, sums[1].row(0, patch.plane, patch.rows.begin), true, odd == nullptr, part,
            odd == nullptr ? psi : SpinorView(*odd));
    }
  }
}

}  // namespace diracsea
