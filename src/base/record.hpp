#pragma once

#include <map>
#include <string>
#include <vector>

namespace diracsea {

/// What the observables give at one time, under the names that results.h5 uses.
struct Record {
  std::map<std::string, double> values;
  std::map<std::string, std::vector<double>> arrays;  // one entry for each bin
  std::map<std::string, std::vector<double>> axes;    // describe the bins; the same at all times
};

}  // namespace diracsea
