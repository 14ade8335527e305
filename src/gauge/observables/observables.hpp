#pragma once

#include "gauge/gauge_field.hpp"

// The gauge fields' spectra and snapshots, which docs/outputs.md lists. The measurements are
// collective, and the memory is that of the rank with the largest block.
namespace diracsea {

/// The power of the physical E and B, and in 3+1 the helicity, in the shells of `scalar_k`.
void measure_u1_spectra(const GaugeField& u1, double scale_factor, Record& row);
/// It covers the spectra of charged scalars too.
double u1_spectra_bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model);

/// Adds the links, E and U(1)'s B, and adds the field's energy density to `energy_gauge`.
void add_gauge_snapshot(const GaugeField& field, double scale_factor, SnapshotFields& fields);
/// The fields that it adds, without the energy density.
int gauge_snapshot_fields(int dims, Group group);
double gauge_snapshot_bytes(const Geometry& geometry, const Layout& layout, Group group);

}  // namespace diracsea
