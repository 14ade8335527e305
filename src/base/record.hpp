#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace diracsea {

/// One value for each bin. `axis` names the entry of Record::axes that describes the bins.
struct Spectrum {
  std::string axis;
  std::vector<double> values;
};

/// A table measured at one time, whose number of rows may vary: one for each oscillon, for example.
struct Catalogue {
  struct Column {
    std::int64_t width = 0;  // values in each row, or 0 if each row is a plain number
    std::vector<double> values;
  };

  std::int64_t rows = 0;
  std::map<std::string, Column> columns;
};

/// What the observables give at one time, under the names that results.h5 uses.
struct Record {
  std::map<std::string, double> values;
  std::map<std::string, Spectrum> spectra;
  std::map<std::string, std::vector<double>> axes;  // the bins, which never change
  std::map<std::string, Catalogue> catalogues;      // only those on rank 0 are written
};

}  // namespace diracsea
