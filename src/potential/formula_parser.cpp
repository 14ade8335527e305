#include "potential/formula_parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <numbers>
#include <string_view>

#include "base/error.hpp"

namespace diracsea {
namespace {

constexpr std::string_view kScaleFactorName = "scale_factor";
constexpr std::string_view kNameCharacters =
    "0123456789_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

template <class Map>
std::string names_in(const Map& map) {
  std::string names;
  for (const auto& entry : map) names.append(", ").append(entry.first);
  return names;
}

[[noreturn]] void refuse_formula(const FormulaSource& formula, std::size_t place,
                                 const std::string& reason) {
  constexpr std::size_t kShown = 100;  // characters to each side of the mistake
  const std::string& text = formula.text;
  place = std::min(place, text.size());
  const std::size_t first = place > kShown ? place - kShown : 0;
  const std::string before = (first > 0 ? "..." : "") + text.substr(first, place - first);
  throw InputError(
      fmt::format("{}'s formula has a mistake at character {}: {}\n    {}{}{}\n    {}^",
                  formula.subject, place + 1, reason, before, text.substr(place, kShown),
                  text.size() > place + kShown ? "..." : "", std::string(before.size(), ' ')));
}

void check_formula_names(const FormulaSource& formula) {
  const auto require = [&](bool condition, const char* kind, const std::string& name,
                           const std::string& reason) {
    if (condition) return;
    throw InputError(fmt::format("{}'s {} '{}' {}", formula.subject, kind, name, reason));
  };
  const std::string spelling =
      "needs a short name of letters, digits and '_' that does not start with a digit";
  for (const auto& [name, value] : formula.constants) {
    require(is_formula_name(name), "constant", name, spelling);
    require(std::ranges::count(formula.variables, name) == 0, "constant", name,
            "has the name of a field or coordinate: rename it");
    require(!formula_functions().contains(name), "constant", name,
            "has the name of a function: rename it");
    require(std::isfinite(value), "constant", name, "is not a finite number");
  }
  for (const std::string& name : formula.variables) {
    require(is_formula_name(name), "variable", name, spelling);
    require(std::ranges::count(formula.variables, name) == 1, "variable", name, "is named twice");
    const auto meaning = name == kScaleFactorName ? std::nullopt : builtin_meaning(name);
    require(!meaning, "variable", name, "has the name of " + meaning.value_or("") + ": rename it");
  }
}

bool follows_name(const std::string& text, std::size_t place) {
  const std::size_t before = place == 0 ? text.npos : text.find_last_not_of(' ', place - 1);
  return before != text.npos && kNameCharacters.find(text[before]) != std::string_view::npos;
}

/// Refuses what muParser would wrongly accept (such as `phi = 3`), or refuse without saying where.
void check_formula_characters(const FormulaSource& formula) {
  const std::string& text = formula.text;
  if (text.find_first_not_of(' ') == std::string::npos) refuse_formula(formula, 0, "it is empty");
  constexpr std::size_t kLongest = mu::MaxLenExpression - 2;  // muParser appends a space
  if (text.size() > kLongest) {
    throw InputError(fmt::format("{}'s formula has {} characters, past the limit of {}",
                                 formula.subject, text.size(), kLongest));
  }
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view pair = std::string_view(text).substr(i, 2);
    const char c = text[i];
    if (pair == "==" || pair == "<=" || pair == ">=" || pair == "!=") {
      ++i;
    } else if (pair == "**") {
      refuse_formula(formula, i, "write a power with '^'");
    } else if (c == '=') {
      refuse_formula(formula, i,
                     "a formula cannot assign; give its right-hand side alone ('==' compares)");
    } else if (c == ',' && (open.empty() || !follows_name(text, open.back()))) {
      refuse_formula(formula, i, "a comma can only separate the arguments of a function");
    } else if (c == '(') {
      open.push_back(i);
    } else if (c == ')') {
      if (open.empty()) refuse_formula(formula, i, "this bracket was never opened");
      open.pop_back();
    } else if (kNameCharacters.find(c) == std::string_view::npos &&
               std::string_view(" .,+-*/^<>&|?:").find(c) == std::string_view::npos) {
      refuse_formula(formula, i, "this character has no meaning in a formula");
    }
  }
  if (!open.empty()) refuse_formula(formula, open.back(), "this bracket is never closed");
}

[[noreturn]] void explain_parser_error(const FormulaSource& formula, const mu::ParserError& error) {
  const std::string& text = formula.text;
  const std::string& token = error.GetToken();
  const auto reported = error.GetPos() < 0 ? text.size() : static_cast<std::size_t>(error.GetPos());
  // muParser points at the start of some tokens and past the end of others.
  const std::size_t start = token.empty() ? reported : text.rfind(token, reported);
  const std::size_t place = start == std::string::npos ? reported : start;
  const std::string name = token.substr(0, token.find_first_not_of(kNameCharacters));
  switch (error.GetCode()) {
    case mu::ecUNASSIGNABLE_TOKEN:
      if (formula_functions().contains(name)) {
        refuse_formula(formula, place, fmt::format("'(' must follow '{}' directly", name));
      }
      if (!is_formula_name(name)) refuse_formula(formula, place, "this is not expected here");
      if (text.compare(place + name.size(), 1, "(") == 0) {
        refuse_formula(formula, place,
                       fmt::format("unknown function '{}'; the functions are {}", name,
                                   names_in(formula_functions()).substr(2)));
      }
      if (formula.refused.contains(name)) refuse_formula(formula, place, formula.refused.at(name));
      refuse_formula(
          formula, place,
          fmt::format("unknown name '{}'; the names are {}{}pi{}", name,
                      fmt::join(formula.variables, ", "), formula.variables.empty() ? "" : ", ",
                      names_in(formula.constants)));
    case mu::ecUNEXPECTED_EOF:
      refuse_formula(formula, text.size(), "it ends too early");
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_FUN:
      refuse_formula(formula, place, "an operator such as '*' is missing before this");
    case mu::ecUNEXPECTED_OPERATOR:
    case mu::ecUNEXPECTED_PARENS:
    case mu::ecUNEXPECTED_ARG_SEP:
      refuse_formula(formula, place, "this is not expected here");
    case mu::ecTOO_MANY_PARAMS:
      refuse_formula(formula, place, fmt::format("'{}' has too many arguments", token));
    case mu::ecTOO_FEW_PARAMS:
      refuse_formula(formula, place, fmt::format("'{}' has too few arguments", token));
    case mu::ecMISSING_ELSE_CLAUSE:
      refuse_formula(formula, text.rfind('?', place), "this '?' has no ':' after it");
    case mu::ecMISPLACED_COLON:
      refuse_formula(formula, text.rfind(':', place), "this ':' has no '?' before it");
    default:
      refuse_formula(formula, place, error.GetMsg());
  }
}

/// muParser only parses, so its functions are dummies. Each carries the address of our own rule,
/// which `call_step` reads back from muParser's byte code.
void declare_formula_functions(mu::Parser& parser, std::map<std::string, FormulaFunction>& rules) {
  parser.ClearFun();
  for (auto& entry : rules) {
    const auto& [name, rule] = entry;
    if (rule.unary != nullptr) {
      parser.DefineFunUserData(
          name, +[](void*, double) { return 0.0; }, &entry);
    } else if (rule.binary != nullptr) {
      parser.DefineFunUserData(
          name, +[](void*, double, double) { return 0.0; }, &entry);
    } else {
      parser.DefineFunUserData(
          name, +[](void*, const double*, int) { return 0.0; }, &entry);
    }
  }
}

template <class Operator>
FormulaStep arithmetic_step(const char* name) {
  const auto rule = [](const Derivatives& a, const Derivatives& b) { return Operator()(a, b); };
  return {.kind = FormulaStep::Kind::kCall, .function = {.binary = rule}, .name = name, .count = 2};
}

template <class Test>
struct Condition {
  Derivatives operator()(const Derivatives& a, const Derivatives& b) const {
    if (std::isunordered(a.value, b.value)) return {a.value + b.value};
    return {Test()(a.value, b.value) ? 1.0 : 0.0};
  }
};

FormulaStep call_step(const mu::SToken& token) {
  using NamedFunction = std::pair<const std::string, FormulaFunction>;
  const auto* entry = static_cast<const NamedFunction*>(token.Fun.cb._pUserData);
  if (entry != nullptr) {
    return {.kind = FormulaStep::Kind::kCall,
            .function = entry->second,
            .name = entry->first,
            .count = std::abs(token.Fun.argc)};
  }
  // The only other calls are the signs in front of a term.
  if (token.Fun.cb.call_fun<1>(1.0) > 0) return {};
  const auto negate = [](double x) { return Derivatives{-x, -1}; };
  return {.kind = FormulaStep::Kind::kCall, .function = {negate}, .name = "-", .count = 1};
}

FormulaStep step_of(const mu::SToken& token, const double* variables) {
  using Kind = FormulaStep::Kind;
  // clang-format off
  switch (token.Cmd) {
    case mu::cmVAL: return {.kind = Kind::kNumber, .number = token.Val.data2};
    case mu::cmVAR: return {.kind = Kind::kVariable, .variable = static_cast<int>(token.Val.ptr - variables)};
    case mu::cmFUNC: return call_step(token);
    case mu::cmADD: return arithmetic_step<std::plus<>>("+");
    case mu::cmSUB: return arithmetic_step<std::minus<>>("-");
    case mu::cmMUL: return arithmetic_step<std::multiplies<>>("*");
    case mu::cmDIV: return arithmetic_step<std::divides<>>("/");
    case mu::cmPOW: return {.kind = Kind::kCall, .function = {.binary = power}, .name = "^", .count = 2};
    case mu::cmLE: return arithmetic_step<Condition<std::less_equal<>>>("<=");
    case mu::cmGE: return arithmetic_step<Condition<std::greater_equal<>>>(">=");
    case mu::cmLT: return arithmetic_step<Condition<std::less<>>>("<");
    case mu::cmGT: return arithmetic_step<Condition<std::greater<>>>(">");
    case mu::cmEQ: return arithmetic_step<Condition<std::equal_to<>>>("==");
    case mu::cmNEQ: return arithmetic_step<Condition<std::not_equal_to<>>>("!=");
    case mu::cmLAND: return arithmetic_step<Condition<std::logical_and<>>>("&&");
    case mu::cmLOR: return arithmetic_step<Condition<std::logical_or<>>>("||");
    case mu::cmIF: return {.kind = Kind::kSkipIfZero, .count = token.Oprt.offset};
    case mu::cmELSE: return {.kind = Kind::kSkip, .count = token.Oprt.offset};
    case mu::cmENDIF: return {.kind = Kind::kEndOfChoice};
    default: throw InputError("a formula uses an operator that has no derivative");
  }
  // clang-format on
}

}  // namespace

bool is_formula_name(std::string_view text) {
  return !text.empty() && text.size() < mu::MaxLenIdentifier &&
         text.find_first_not_of(kNameCharacters) == std::string_view::npos &&
         (text[0] < '0' || text[0] > '9');
}

std::optional<std::string> builtin_meaning(const std::string& name) {
  if (formula_functions().contains(name)) return "a function";
  if (name == "pi" || name == "_pi" || name == "_e") return "a built-in constant";
  if (name == kScaleFactorName) return "the scale factor";
  return std::nullopt;
}

std::vector<FormulaStep> parse_formula(const FormulaSource& formula) {
  check_formula_names(formula);
  FormulaSource one_line = formula;
  std::string& text = one_line.text;
  std::ranges::replace_if(
      text, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
  text.erase(text.find_last_not_of(' ') + 1);
  check_formula_characters(one_line);

  auto rules = formula_functions();
  std::vector<double> variables(formula.variables.size());
  std::vector<FormulaStep> steps;
  try {
    mu::Parser parser;
    parser.EnableOptimizer(false);
    declare_formula_functions(parser, rules);
    for (std::size_t i = 0; i < variables.size(); ++i) {
      parser.DefineVar(formula.variables[i], &variables[i]);
    }
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineConst("_pi", std::numbers::pi);  // muParser's own has 13 digits
    for (const auto& [name, value] : formula.constants) parser.DefineConst(name, value);
    parser.SetExpr(text);
    parser.Eval();
    for (const auto* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
      steps.push_back(step_of(*token, variables.data()));
    }
  } catch (const mu::ParserError& error) {
    explain_parser_error(one_line, error);
  }
  return steps;
}

std::vector<FormulaStep> parse_potential(const ScalarModel& model) {
  const auto& expression = std::get<ExpressionPotential>(model.potential);
  FormulaSource formula{"the potential", expression.formula, {}, expression.constants.values};
  const std::string scale_factor(kScaleFactorName);
  for (const NamedField& field : model.fields()) {
    if (field.name == scale_factor) throw InputError("a field cannot be named 'scale_factor'");
    formula.variables.push_back(field.name);
  }
  if (model.knows_scale_factor && !expression.constants.contains(scale_factor)) {
    formula.variables.push_back(scale_factor);
  }
  formula.refused[scale_factor] =
      "'scale_factor' needs an expansion of type fixed. Flat space has none, and Friedmann's "
      "equations do not hold with a potential that depends on it";
  return parse_formula(formula);
}

}  // namespace diracsea
