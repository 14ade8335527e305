#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace diracsea {

/// One value for each bin of an axis.
struct Spectrum {
  std::string axis;
  std::vector<double> values;
};

/// Any number of rows that belong to one time, such as one for each oscillon.
struct Catalogue {
  struct Column {
    std::int64_t width = 0;  // of a row; 0 for single values
    std::vector<double> values;
  };

  std::int64_t rows = 0;
  std::map<std::string, Column> columns;
};

/// What the observables give at one time, under the names that results.h5 uses.
struct Record {
  std::map<std::string, double> values;
  std::map<std::string, Spectrum> spectra;
  std::map<std::string, std::vector<double>> axes;  // describe the bins; the same at all times
  std::map<std::string, Catalogue> catalogues;      // only the root's count
};

}  // namespace diracsea
