#pragma once

#include "potential/representation.hpp"

namespace diracsea {

constexpr Representation real_or_complex(bool is_complex) {
  return is_complex ? kComplexScalar : kRealScalar;
}

}  // namespace diracsea
