#pragma once

#include <diracsea/diracsea.hpp>
#include <map>
#include <string>

#include "base/record.hpp"
#include "evolve/system.hpp"
#include "input/input.hpp"

namespace diracsea {

/// The starts and observables that a program has added through the public interface.
class Extensions {
 public:
  void add_start(const std::string& name, const Parameters& defaults, Program::Start start);
  void add_observable(const std::string& name, Program::Observable density);

  const CustomStartTypes& start_types() const { return start_types_; }

  /// Collective. Adds the lattice mean of each of the program's observables to a row of the series.
  void measure(const System& system, Record& record) const;

 private:
  CustomStartTypes start_types_;
  std::map<std::string, Program::Observable> observables_;
};

}  // namespace diracsea
