#pragma once

#include <memory>
#include <span>

#include "base/record.hpp"
#include "scalar/observables/scalar_rows.hpp"

namespace diracsea {

/// A column of the series that is a sum over sites. All such columns are computed in the same pass
/// over the scalars, and summed over ranks in one message. To add one, write a file that defines a
/// RowObservableMaker, and name that function in the list in series.cpp.
class RowObservable {
 public:
  virtual ~RowObservable() = default;

  /// The sum over the sites of one row.
  virtual double sum_over(const ScalarRow& row) = 0;
  /// Writes the column to `record`, given the sum over the whole lattice.
  virtual void report(double sum, Record& record) const = 0;
};

/// Makes the observable, or returns null if it does not apply to this run.
using RowObservableMaker = std::unique_ptr<RowObservable>(const ScalarRows& scalars);

}  // namespace diracsea
