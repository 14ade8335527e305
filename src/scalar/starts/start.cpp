#include "scalar/starts/start.hpp"

#include "scalar/starts/scalar_term.hpp"

namespace diracsea {
namespace {

template <class Start>
constexpr bool kIsBuiltIn =
    !std::is_same_v<Start, FileStart> && !std::is_same_v<Start, CustomStart>;

}  // namespace

void check_scalar_start(const ScalarStart& term, Index number, const Geometry& geometry,
                        const Potential& potential, int components) {
  const TermContext context{number, geometry, potential, components};
  std::visit(
      [&]<class Start>(const Start& start) {
        if constexpr (kIsBuiltIn<Start>) check_term(start, context);
      },
      term);
}

void add_scalar_start(const ScalarStart& term, Index number, const ProcessGrid& grid,
                      const Potential& potential, std::uint64_t seed, ScalarState& state) {
  check_scalar_start(term, number, grid.geometry(), potential, state.components);
  const TermContext context{number, grid.geometry(), potential, state.components};
  const TermTarget target{grid, Random(seed, Stream::kScalarStart, number), state};
  std::visit(
      [&]<class Start>(const Start& start) {
        if constexpr (kIsBuiltIn<Start>) add_term(start, context, target);
      },
      term);
}

}  // namespace diracsea
