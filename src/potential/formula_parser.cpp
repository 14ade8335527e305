#include "potential/formula_parser.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <string_view>

#include "base/error.hpp"

namespace diracsea {
namespace {

constexpr std::string_view kNameCharacters =
    "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

bool is_formula_name(std::string_view text) {
  return !text.empty() && text.size() < mu::MaxLenIdentifier &&
         text.find_first_not_of(kNameCharacters) == std::string_view::npos &&
         (text[0] < '0' || text[0] > '9');
}

template <class Map>
std::string names_in(const Map& map) {
  std::string names;
  for (const auto& entry : map) names.append(", ").append(entry.first);
  return names;
}

[[noreturn]] void refuse_formula(const std::string& text, std::size_t place,
                                 const std::string& reason) {
  place = std::min(place, text.size());
  throw InputError(
      fmt::format("the potential's formula has a mistake at character {}: {}\n"
                  "    {}\n    {}^",
                  place + 1, reason, text, std::string(place, ' ')));
}

void check_formula_constants(const ExpressionPotential& expression) {
  for (const auto& [name, value] : expression.constants) {
    const auto require = [&name = name](bool condition, const char* reason) {
      if (!condition)
        throw InputError(fmt::format("the potential's constant '{}' {}", name, reason));
    };
    require(is_formula_name(name),
            "needs a short name of letters, digits and '_' that does not start with a digit");
    require(name != "phi", "has the name of the field: rename it");
    require(!formula_functions().contains(name), "has the name of a function: rename it");
    require(std::isfinite(value), "is not a finite number");
  }
}

bool follows_name(const std::string& text, std::size_t place) {
  const std::size_t before = place == 0 ? text.npos : text.find_last_not_of(' ', place - 1);
  return before != text.npos && kNameCharacters.find(text[before]) != std::string_view::npos;
}

/// Refuses what muParser takes though it is no potential, and what it reports without a place.
void check_formula_characters(const std::string& text) {
  if (text.find_first_not_of(' ') == std::string::npos) refuse_formula(text, 0, "it is empty");
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view pair = std::string_view(text).substr(i, 2);
    const char c = text[i];
    if (pair == "==" || pair == "<=" || pair == ">=" || pair == "!=") {
      ++i;
    } else if (pair == "**") {
      refuse_formula(text, i, "write a power with '^'");
    } else if (c == '=') {
      refuse_formula(text, i, "a formula cannot assign; give the energy alone ('==' compares)");
    } else if (c == ',' && (open.empty() || !follows_name(text, open.back()))) {
      refuse_formula(text, i, "a comma can only separate the arguments of a function");
    } else if (c == '(') {
      open.push_back(i);
    } else if (c == ')') {
      if (open.empty()) refuse_formula(text, i, "this bracket was never opened");
      open.pop_back();
    } else if (kNameCharacters.find(c) == std::string_view::npos &&
               std::string_view(" .,+-*/^<>&|?:").find(c) == std::string_view::npos) {
      refuse_formula(text, i, "this character has no meaning in a formula");
    }
  }
  if (!open.empty()) refuse_formula(text, open.back(), "this bracket is never closed");
}

[[noreturn]] void explain_parser_error(const std::string& text, const mu::ParserError& error,
                                       const ExpressionPotential& expression) {
  const std::string& token = error.GetToken();
  const auto reported = error.GetPos() < 0 ? text.size() : static_cast<std::size_t>(error.GetPos());
  // muParser points at the start of some tokens and past the end of others.
  const std::size_t start = token.empty() ? reported : text.rfind(token, reported);
  const std::size_t place = start == std::string::npos ? reported : start;
  const std::string name = token.substr(0, token.find_first_not_of(kNameCharacters));
  switch (error.GetCode()) {
    case mu::ecUNASSIGNABLE_TOKEN:
      if (formula_functions().contains(name)) {
        refuse_formula(text, place, fmt::format("'(' must follow '{}' directly", name));
      }
      if (!is_formula_name(name)) refuse_formula(text, place, "this is not expected here");
      if (text.compare(place + name.size(), 1, "(") == 0) {
        refuse_formula(text, place,
                       fmt::format("unknown function '{}'; the functions are {}", name,
                                   names_in(formula_functions()).substr(2)));
      }
      refuse_formula(text, place,
                     fmt::format("unknown name '{}'; the names are phi, pi{}", name,
                                 names_in(expression.constants)));
    case mu::ecUNEXPECTED_EOF:
      refuse_formula(text, text.size(), "it ends too early");
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      refuse_formula(text, place, "an operator such as '*' is missing before this");
    case mu::ecUNEXPECTED_OPERATOR:
    case mu::ecUNEXPECTED_PARENS:
    case mu::ecUNEXPECTED_ARG_SEP:
      refuse_formula(text, place, "this is not expected here");
    case mu::ecTOO_MANY_PARAMS:
      refuse_formula(text, place, fmt::format("'{}' has too many arguments", token));
    case mu::ecTOO_FEW_PARAMS:
      refuse_formula(text, place, fmt::format("'{}' has too few arguments", token));
    case mu::ecMISSING_ELSE_CLAUSE:
      refuse_formula(text, text.rfind('?', place), "this '?' has no ':' after it");
    case mu::ecMISPLACED_COLON:
      refuse_formula(text, text.rfind(':', place), "this ':' has no '?' before it");
    default:
      refuse_formula(text, place, error.GetMsg());
  }
}

/// muParser only checks the calls. Each carries the address of its rule into the byte code.
void declare_formula_functions(mu::Parser& parser, std::map<std::string, FormulaFunction>& rules) {
  parser.ClearFun();
  for (auto& [name, rule] : rules) {
    if (rule.unary != nullptr) {
      parser.DefineFunUserData(
          name, +[](void*, double) { return 0.0; }, &rule);
    } else if (rule.binary != nullptr) {
      parser.DefineFunUserData(
          name, +[](void*, double, double) { return 0.0; }, &rule);
    } else {
      parser.DefineFunUserData(
          name, +[](void*, const double*, int) { return 0.0; }, &rule);
    }
  }
}

template <class Operator>
FormulaStep arithmetic_step(char symbol = 0) {
  const auto rule = [](const Derivatives& a, const Derivatives& b) { return Operator()(a, b); };
  return {
      .kind = FormulaStep::Kind::kCall, .function = {.binary = rule}, .count = 2, .symbol = symbol};
}

template <class Test>
struct Condition {
  Derivatives operator()(const Derivatives& a, const Derivatives& b) const {
    if (std::isunordered(a.value, b.value)) return {a.value + b.value};
    return {Test()(a.value, b.value) ? 1.0 : 0.0};
  }
};

FormulaStep call_step(const mu::SToken& token) {
  const auto* rule = static_cast<const FormulaFunction*>(token.Fun.cb._pUserData);
  if (rule != nullptr) {
    return {.kind = FormulaStep::Kind::kCall, .function = *rule, .count = std::abs(token.Fun.argc)};
  }
  // The only other calls are the signs in front of a term.
  if (token.Fun.cb.call_fun<1>(1.0) > 0) return {};
  const auto negate = [](double x) { return Derivatives{-x, -1}; };
  return {.kind = FormulaStep::Kind::kCall, .function = {negate}, .count = 1, .symbol = '-'};
}

FormulaStep step_of(const mu::SToken& token) {
  using Kind = FormulaStep::Kind;
  // clang-format off
  switch (token.Cmd) {
    case mu::cmVAL: return {.kind = Kind::kNumber, .number = token.Val.data2};
    case mu::cmVAR: return {.kind = Kind::kField};
    case mu::cmFUNC: return call_step(token);
    case mu::cmADD: return arithmetic_step<std::plus<>>('+');
    case mu::cmSUB: return arithmetic_step<std::minus<>>('-');
    case mu::cmMUL: return arithmetic_step<std::multiplies<>>('*');
    case mu::cmDIV: return arithmetic_step<std::divides<>>('/');
    case mu::cmPOW: return {Kind::kCall, 0, {.binary = power}, 2, '^'};
    case mu::cmLE: return arithmetic_step<Condition<std::less_equal<>>>();
    case mu::cmGE: return arithmetic_step<Condition<std::greater_equal<>>>();
    case mu::cmLT: return arithmetic_step<Condition<std::less<>>>();
    case mu::cmGT: return arithmetic_step<Condition<std::greater<>>>();
    case mu::cmEQ: return arithmetic_step<Condition<std::equal_to<>>>();
    case mu::cmNEQ: return arithmetic_step<Condition<std::not_equal_to<>>>();
    case mu::cmLAND: return arithmetic_step<Condition<std::logical_and<>>>();
    case mu::cmLOR: return arithmetic_step<Condition<std::logical_or<>>>();
    case mu::cmIF: return {.kind = Kind::kSkipIfZero, .count = token.Oprt.offset};
    case mu::cmELSE: return {.kind = Kind::kSkip, .count = token.Oprt.offset};
    case mu::cmENDIF: return {};
    default: throw InputError("the potential's formula uses an operator that has no derivative");
  }
  // clang-format on
}

}  // namespace

std::vector<FormulaStep> parse_formula(const ExpressionPotential& expression) {
  check_formula_constants(expression);
  std::string text = expression.formula;
  std::ranges::replace_if(
      text, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
  text.erase(text.find_last_not_of(' ') + 1);
  check_formula_characters(text);

  auto rules = formula_functions();
  double phi = 0;
  std::vector<FormulaStep> steps;
  try {
    mu::Parser parser;
    parser.EnableOptimizer(false);
    declare_formula_functions(parser, rules);
    parser.DefineVar("phi", &phi);
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineConst("_pi", std::numbers::pi);  // muParser's own has 13 digits
    for (const auto& [name, value] : expression.constants) parser.DefineConst(name, value);
    parser.SetExpr(text);
    parser.Eval();
    for (const auto* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
      steps.push_back(step_of(*token));
    }
  } catch (const mu::ParserError& error) {
    explain_parser_error(text, error, expression);
  }
  return steps;
}

}  // namespace diracsea
