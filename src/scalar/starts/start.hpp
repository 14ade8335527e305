#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "config/key.hpp"
#include "lattice/layout.hpp"

namespace diracsea {

struct StartOutline;
struct TermContext;
struct TermKeys;
struct TermTarget;
class TermFiles;

/// One term of a field's `initial`. It holds a copy of any struct with these members, whose
/// arguments term.hpp describes. `keys` binds the members, and their first values are the defaults.
///
///     kName, kHelp       its `type`, and what it gives
///     keys(types)        its rows of the schema
///     add(context, to)   adds the field and its velocity. Collective; `check` has passed
///
/// It may also have:
///
///     load(files)                   reads the files that its keys name
///     check(context)                refuses or warns, without a field and without communication
///     outline(context, outline)     tells the limits of the step how far the field reaches
///     work_bytes(geometry, layout)  what `add` allocates on a rank
class ScalarStart {
 public:
  template <class Start>
  requires requires { Start::kHelp; }
  ScalarStart(Start start) : held_(std::make_unique<Holder<Start>>(std::move(start))) {}
  ScalarStart(const ScalarStart& other) : held_(other.held_->clone()) {}
  ScalarStart(ScalarStart&&) noexcept = default;
  ScalarStart& operator=(ScalarStart other) noexcept {
    held_.swap(other.held_);
    return *this;
  }
  ~ScalarStart() = default;

  /// Null for a term of another type.
  template <class Start>
  const Start* as() const {
    const auto* holder = dynamic_cast<const Holder<Start>*>(held_.get());
    return holder == nullptr ? nullptr : &holder->start;
  }

  std::string name() const { return held_->name(); }
  /// `type` first.
  config::Keys keys(const TermKeys& types);
  void load(TermFiles& files) { held_->load(files); }
  void check(const TermContext& context) const { held_->check(context); }
  void outline(const TermContext& context, StartOutline& all) const {
    held_->outline(context, all);
  }
  double work_bytes(const Geometry& geometry, const Layout& layout) const {
    return held_->work_bytes(geometry, layout);
  }
  void add(const TermContext& context, const TermTarget& target) const {
    held_->add(context, target);
  }

 private:
  struct AnyHolder {
    virtual ~AnyHolder() = default;
    virtual std::unique_ptr<AnyHolder> clone() const = 0;
    virtual std::string name() const = 0;
    virtual std::string_view help() const = 0;
    virtual config::Keys keys(const TermKeys& types) = 0;
    virtual void load(TermFiles& files) = 0;
    virtual void check(const TermContext& context) const = 0;
    virtual void outline(const TermContext& context, StartOutline& all) const = 0;
    virtual double work_bytes(const Geometry& geometry, const Layout& layout) const = 0;
    virtual void add(const TermContext& context, const TermTarget& target) const = 0;
  };

  template <class Start>
  struct Holder final : AnyHolder {
    explicit Holder(Start held) : start(std::move(held)) {}
    std::unique_ptr<AnyHolder> clone() const override { return std::make_unique<Holder>(start); }
    std::string name() const override {
      if constexpr (requires { Start::kName; }) {
        return std::string(Start::kName);
      } else {
        return start.name;
      }
    }
    std::string_view help() const override { return Start::kHelp; }
    config::Keys keys(const TermKeys& types) override { return start.keys(types); }
    void load([[maybe_unused]] TermFiles& files) override {
      if constexpr (requires { &Start::load; }) start.load(files);
    }
    void check([[maybe_unused]] const TermContext& context) const override {
      if constexpr (requires { &Start::check; }) start.check(context);
    }
    void outline([[maybe_unused]] const TermContext& context,
                 [[maybe_unused]] StartOutline& all) const override {
      if constexpr (requires { &Start::outline; }) start.outline(context, all);
    }
    double work_bytes([[maybe_unused]] const Geometry& geometry,
                      [[maybe_unused]] const Layout& layout) const override {
      if constexpr (requires { &Start::work_bytes; }) return start.work_bytes(geometry, layout);
      return 0;
    }
    void add(const TermContext& context, const TermTarget& target) const override {
      start.add(context, target);
    }

    Start start;
  };

  std::unique_ptr<AnyHolder> held_;
};

/// One term of each built-in type, with its defaults.
const std::vector<ScalarStart>& built_in_starts();

}  // namespace diracsea
