#include "run/log/progress.hpp"

#include <fmt/format.h>

#include <numeric>

namespace diracsea {

Progress::Progress(Log& log, double start_time, double first_time, double end_time)
    : log_(log),
      start_time_(start_time),
      first_time_(first_time),
      end_time_(end_time),
      start_(wall_seconds()),
      last_shown_(start_),
      tenths_shown_(static_cast<int>(10 * part_done(first_time))) {}

double Progress::part_done(double time) const {
  return time < end_time_ ? (time - start_time_) / (end_time_ - start_time_) : 1;
}

std::string Progress::describe(double time, std::optional<Drift> drift) const {
  std::string text = fmt::format("{:3d}%  t = {:g}", static_cast<int>(100 * part_done(time)), time);
  const double rate = (time - first_time_) / (wall_seconds() - start_);
  if (rate > 0) text += fmt::format("  rate {:.4g}/s", rate);
  if (drift) text += fmt::format("  {} drift {:+.1e}", drift->of, drift->relative);
  if (rate > 0) {
    text += fmt::format("  {} left", format_duration(std::max(end_time_ - time, 0.0) / rate));
  }
  return text;
}

void Progress::update(double time, std::optional<Drift> drift) {
  constexpr int kBarWidth = 12;  // the whole line fits 80 columns
  const double now = wall_seconds();
  const double pause = now - last_shown_;
  const int tenths = static_cast<int>(10 * part_done(time));
  if (log_.is_live() && pause >= 0.08) {
    const std::string filled(static_cast<std::size_t>(kBarWidth * part_done(time)), '#');
    log_.status(fmt::format("[{:-<{}}]{}", filled, kBarWidth, describe(time, drift)));
  } else if (!log_.is_live() && (pause >= 60 || (tenths > tenths_shown_ && pause >= 0.5))) {
    log_.line(describe(time, drift));
  } else {
    return;
  }
  last_shown_ = now;
  tenths_shown_ = tenths;
}

void Progress::finish(double time, std::optional<Drift> drift) { log_.line(describe(time, drift)); }

std::string TimeAccount::table(const Communicator& ranks) const {
  const TaskSeconds now = Timed::totals();
  std::vector<double> seconds(now.size());
  std::transform(now.begin(), now.end(), before_.begin(), seconds.begin(), std::minus<>());
  seconds.push_back(wall_seconds() - start_ - std::accumulate(seconds.begin(), seconds.end(), 0.0));
  ranks.sum(seconds);
  const double total = std::accumulate(seconds.begin(), seconds.end(), 0.0);
  std::string text = fmt::format("{:<12}{:>10}{:>8}\n", "time spent", "seconds", "%");
  const auto add = [&](std::string_view name, double sum) {
    text += fmt::format("  {:<10}{:10.3f}{:8.1f}\n", name, sum / ranks.size(), 100 * sum / total);
  };
  for (std::size_t task = 0; task < kTaskNames.size(); ++task) add(kTaskNames[task], seconds[task]);
  add("other", std::max(seconds.back(), 0.0));
  add("total", total);
  return text;
}

}  // namespace diracsea
