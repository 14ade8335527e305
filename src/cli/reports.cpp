#include "cli/reports.hpp"

#include <fmt/format.h>
#include <hwy/highway.h>
#include <muParserDef.h>

#include <CLI/Version.hpp>
#include <algorithm>
#include <cmath>

#include "fermion/sea/counterterms.hpp"
#include "io/file_contents.hpp"
#include "io/library.hpp"
#include "lattice/libraries.hpp"
#include "lattice/vector_target.hpp"

namespace diracsea {

void print_table(const Command& command, const Input& input, Log& log) {
  if (input.points() > 1) log.warning("the table is that of the scan's first point");
  const Settings settings = input.point(0).settings;
  const auto potential = make_potential(settings.scalar);
  std::shared_ptr<const LocalEnergy> counterterm;
  if (settings.has_fermions()) {
    counterterm = make_counterterm(settings.geometry, settings.fermions,
                                   settings.scalar.representation.is_complex());
  }
  log.line("phi,potential,potential_derivative,counterterm,counterterm_derivative");
  for (Index row = 0; row < command.points; ++row) {
    const double part =
        static_cast<double>(row) / static_cast<double>(std::max<Index>(command.points - 1, 1));
    const double phi = std::lerp(command.from, command.to, part);
    log.line(fmt::format("{},{},{},{},{}", phi, potential->value(phi),
                         potential->derivative(phi).real(),
                         counterterm ? counterterm->value(phi) : 0,
                         counterterm ? counterterm->derivative(phi).real() : 0));
  }
}

void print_version(Log& log) {
  log.line("diracsea " + code_version());
  const auto add = [&](std::string_view name, const std::string& value) {
    log.line(fmt::format("  {:<21}{}", name, value));
  };
  add("vector instructions", vector_target_name());
  add("file format", std::to_string(kFormatVersion));
  add("compiler", __VERSION__);
  add("MPI", mpi_library_version());
  add("FFTW", fftw_library_version() + ", with FFTW3-MPI");
  add("HDF5", hdf5_version());
  add("Highway", fmt::format("{}.{}.{}", HWY_MAJOR, HWY_MINOR, HWY_PATCH));
  add("muParser", mu::ParserVersion);
  add("fmt",
      fmt::format("{}.{}.{}", FMT_VERSION / 10000, FMT_VERSION / 100 % 100, FMT_VERSION % 100));
  add("CLI11", CLI11_VERSION);
}

}  // namespace diracsea
