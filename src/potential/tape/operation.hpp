#pragma once

#include <array>
#include <cstdint>

namespace diracsea {

/// What a node of a formula's graph, or an instruction of its tape, computes. a, b and c vary from
/// site to site, and k and l do not.
enum class TapeOperation : std::uint8_t {
  // Only in the graph.
  kNumber,
  kScaleFactor,
  kInput,
  kAdd,
  kMultiply,
  kScale,   // k a
  kSecond,  // the second result of its argument

  // Only on the tape, where they merge sums and products.
  kFill,           // k
  kAffine,         // k a + l
  kLinear,         // k a + l b
  kProduct,        // k a b
  kProductAffine,  // k a b + l
  kProductSum,     // k a b + l c

  // Functions of k a. The first three have a second result.
  kExp,   // and exp - 1
  kSin,   // and cos
  kTanh,  // and 1 / cosh^2
  kInverse,
  kInverseOrZero,  // 0 where the inverse of a modulus would all but overflow
  kSqrt,
  kLog,
  kLog1p,
  kAtan,
  kErf,
  kAbs,
  kSign,
  kFloor,

  // Functions of a and b. Comparisons give 0 or 1, and pass on a NaN.
  kDivide,
  kChain,  // a b, but 0 if either is, whatever the other
  kPower,
  kModulus,
  kLess,
  kLessOrEqual,
  kEqual,

  kChoose,  // a ? b : c
};

constexpr bool is_function_of_one(TapeOperation operation) {
  return operation >= TapeOperation::kExp && operation <= TapeOperation::kFloor;
}

/// Both results of a function, from the code that a lattice gets. So the bits of a formula's
/// constants do not depend on the maths library either.
std::array<double, 2> apply_function(TapeOperation function, std::array<double, 3> arguments);

}  // namespace diracsea
