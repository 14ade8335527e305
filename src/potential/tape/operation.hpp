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
  kSecond,  // the second result of the node a, which is a kExp, kSin or kTanh

  // Only on the tape, where one instruction does the work of several nodes.
  kFill,           // k
  kAffine,         // k a + l
  kLinear,         // k a + l b
  kProduct,        // k a b
  kProductAffine,  // k a b + l
  kProductSum,     // k a b + l c

  // Functions of k a. The first three also give a second result, at little extra cost.
  kExp,   // and exp - 1
  kSin,   // and cos
  kTanh,  // and 1 / cosh^2
  kInverse,
  kInverseOrZero,  // 1 / r for a modulus r, but 0 where r is 0 or next to it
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
  kChain,  // a b for the chain rule, in which 0 * infinity and 0 * NaN are 0
  kPower,
  kModulus,  // sqrt(a^2 + b^2)
  kLess,
  kLessOrEqual,
  kEqual,

  kChoose,  // a ? b : c
};

constexpr bool is_function_of_one(TapeOperation operation) {
  return operation >= TapeOperation::kExp && operation <= TapeOperation::kFloor;
}

/// A function of plain numbers, and its second result if it has one. It runs the same vector code
/// as the tape, so that a part such as exp(2) does not depend on the machine's maths library.
std::array<double, 2> apply_function(TapeOperation function, std::array<double, 3> arguments);

}  // namespace diracsea
