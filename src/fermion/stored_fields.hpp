#pragma once

#include <variant>

#include "lattice/geometry.hpp"

namespace diracsea {

template <class T>
class HaloArray;
template <class T>
class DiracOperator;
template <class T>
struct DiracBackground;

/// An ensemble's own arrays, for code that changes its members in place between two steps.
template <class T>
struct StoredFields {
  HaloArray<T>& q;
  HaloArray<T>& p;
  Index bundle;  // so many stored fields make up one field of those arrays; see kBundle
  const DiracOperator<T>& dirac;
  const DiracBackground<T>& background;  // of the present moment
};

using AnyStoredFields = std::variant<StoredFields<float>, StoredFields<double>>;

}  // namespace diracsea
