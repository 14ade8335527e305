#pragma once

#include <memory>
#include <span>

#include "base/record.hpp"
#include "scalar/observables/scalar_rows.hpp"

namespace diracsea {

/// A column of the series that is a sum over sites. It joins the one pass over the scalars, and the
/// one reduction. A new one is a file with a RowObservableMaker, and a line in series.cpp.
class RowObservable {
 public:
  virtual ~RowObservable() = default;

  /// The row's part of the sum.
  virtual double sum_over(const ScalarRow& row) = 0;
  /// Takes the sum over the whole lattice.
  virtual void report(double sum, Record& record) const = 0;
};

/// Returns null where the run has no such observable.
using RowObservableMaker = std::unique_ptr<RowObservable>(const ScalarRows& scalars);

}  // namespace diracsea
