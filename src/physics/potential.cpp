#include "physics/potential.hpp"

#include <muParser.h>

#include <functional>

#include "base/error.hpp"

namespace diracsea {
namespace {

/// A potential from its energy and slope along the real line.
class DirectPotential : public Potential {
 public:
  using Function = std::function<double(double)>;

  DirectPotential(Function energy, Function slope, bool is_complex)
      : energy_(std::move(energy)), slope_(std::move(slope)), is_complex_(is_complex) {
    for (double x = 1e-6; x < 1e6; x *= 1.01) {
      consider(x, x * 1.01);
      if (!is_complex) consider(-x * 1.01, -x);
    }
  }

  double value(Complex phi) const override {
    return energy_(is_complex_ ? std::abs(phi) : phi.real());
  }
  Complex derivative(Complex phi) const override {
    if (!is_complex_) return slope_(phi.real());
    const double modulus = std::abs(phi);
    return modulus == 0 ? phi : phi * (slope_(modulus) / modulus);
  }
  void kick(const KickSpan& span, double scale) const override {
    for (Index i = 0; i < span.count; ++i) {
      const Complex slope = derivative({span.phi[0][i], is_complex_ ? span.phi[1][i] : 0});
      span.pi[0][i] -= scale * slope.real();
      if (is_complex_) span.pi[1][i] -= scale * slope.imag();
    }
  }
  void add_values(const ScalarState& state, Field& out) const override {
    for (Index i = 0; i < std::ssize(out); ++i) out[i] += value(state.phi_at(i));
  }
  double vev() const override { return vev_; }
  double mass() const override { return std::sqrt(std::max(curvature(vev_), 0.0)); }
  double curvature(double phi) const override {
    return (derivative(phi + 1e-5) - derivative(phi - 1e-5)).real() / 2e-5;
  }

 private:
  void consider(double low, double high) {
    if (!(slope_(low) < 0 && slope_(high) >= 0)) return;
    for (int i = 0; i < 60; ++i) {
      const double middle = (low + high) / 2;
      (slope_(middle) < 0 ? low : high) = middle;
    }
    if (energy_(high) < energy_(vev_) - 1e-12 * std::abs(energy_(high)) - 1e-12) vev_ = high;
  }

  Function energy_;
  Function slope_;
  bool is_complex_;
  double vev_ = 0;
};

}  // namespace

std::shared_ptr<const Potential> make_potential(const ScalarModel& model) {
  if (const auto* expression = std::get_if<ExpressionPotential>(&model.potential)) {
    const auto parser = std::make_shared<mu::Parser>();
    const auto phi = std::make_shared<double>(0);
    try {
      parser->DefineVar("phi", phi.get());
      parser->DefineConst("pi", std::numbers::pi);
      for (const auto& [name, value] : expression->constants) parser->DefineConst(name, value);
      parser->SetExpr(expression->formula);
      parser->Eval();
    } catch (const mu::ParserError& error) {
      throw InputError(error.GetMsg());
    }
    return std::make_shared<DirectPotential>(
        [=](double x) { return *phi = x, parser->Eval(); },
        [=](double x) { return parser->Diff(phi.get(), x, 1e-3); }, model.is_complex);
  }
  const auto* quartic = std::get_if<QuarticPotential>(&model.potential);
  const auto c = quartic ? std::vector{0.0, 0.0, quartic->mu2 / 2, 0.0, quartic->lambda / 24}
                         : std::get<PolynomialPotential>(model.potential).coefficients;
  const auto energy = [c](double x) {
    double sum = 0;
    for (auto n = std::ssize(c) - 1; n >= 0; --n) sum = sum * x + c[n];
    return sum;
  };
  const auto slope = [c](double x) {
    double sum = 0;
    for (auto n = std::ssize(c) - 1; n >= 1; --n) sum = sum * x + static_cast<double>(n) * c[n];
    return sum;
  };
  return std::make_shared<DirectPotential>(energy, slope, model.is_complex);
}

}  // namespace diracsea
