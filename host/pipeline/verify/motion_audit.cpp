#include "host/pipeline/verify/motion_audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "kernels/reference/correct.hpp"
#include "kernels/reference/measure.hpp"

namespace shakemill::pipeline {
namespace {

using kernels::ChannelMotion;
using kernels::Peak;

constexpr double unbounded = std::numeric_limits<double>::infinity();

double error_over(double found, double expected, double scale) {
  if (found == expected || (std::isnan(found) && std::isnan(expected))) return 0;
  return std::abs(found - expected) / scale;
}

double relative_error(double found, double expected) {
  return error_over(found, expected, std::abs(expected));
}

/// The error of the worst value over the reference's peak, and its position.
template <typename Value>
std::pair<double, std::size_t> worst_of_peak(const std::vector<Value>& found,
                                             const std::vector<Value>& expected) {
  if (found.size() != expected.size()) return {unbounded, 0};
  double peak = 0;
  for (const Value value : expected) peak = std::fmax(peak, std::abs(value));
  std::pair<double, std::size_t> worst{0, 0};
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double error = error_over(found[i], expected[i], peak);
    if (std::isnan(error)) return {unbounded, i};
    if (error > worst.first) worst = {error, i};
  }
  return worst;
}

bool is_undamped(const kernels::Oscillator& oscillator) { return oscillator.damping < 0.01; }

std::string describe(const kernels::Oscillator& oscillator) {
  return fmt::format("T = {:g} s, damping {:g}", oscillator.period_s, oscillator.damping);
}

class ChannelAudit {
 public:
  ChannelAudit(std::span<const kernels::Trace> traces, const kernels::RecordPlan& record,
               std::size_t channel, const ChannelMotion& found, const ChannelMotion& expected,
               Ledger& ledger)
      : traces_(traces),
        record_(record),
        plan_(record.channels[channel]),
        found_(found),
        expected_(expected),
        ledger_(ledger) {}

  void run() {
    check_series("acc_cm_s2", "pga_cm_s2", &ChannelMotion::acc_series, &ChannelMotion::acc_cm_s2);
    check_series("vel_cm_s", "pgv_cm_s", &ChannelMotion::vel_series, &ChannelMotion::vel_cm_s);
    check_series("dis_cm", "pgd_cm", &ChannelMotion::dis_series, &ChannelMotion::dis_cm);
    note("tail peaks",
         error_over(found_.tail_vel_cm_s, expected_.tail_vel_cm_s, expected_.vel_cm_s.value));
    note("tail peaks",
         error_over(found_.tail_dis_cm, expected_.tail_dis_cm, expected_.dis_cm.value));
    note("arias_m_s", relative_error(found_.acc_squared_cm2_s3, expected_.acc_squared_cm2_s3));
    note("cav_cm_s", relative_error(found_.cav_cm_s, expected_.cav_cm_s));
    check_thresholded();
    check_husid();
    if (record_.fourier)
      audit_spectrum("fourier_cm_s", name(), found_.fourier_cm_s, expected_.fourier_cm_s, ledger_);
    if (found_.oscillators.size() != expected_.oscillators.size()) return note("sd_cm", unbounded);
    for (std::size_t i = 0; i < expected_.oscillators.size(); ++i) check_oscillator(i);
  }

 private:
  [[nodiscard]] std::string_view name() const { return traces_[plan_.segment.trace].name; }

  void note(std::string_view quantity, double error, bool tie = false) {
    ledger_.note({.quantity = quantity, .channel_id = name(), .error = error, .tie = tie});
  }

  void check_series(std::string_view series_name, std::string_view peak_name,
                    std::vector<float> ChannelMotion::* series, Peak ChannelMotion::* peak) {
    if (record_.return_series) {
      const auto worst = worst_of_peak(found_.*series, expected_.*series);
      ledger_.note({series_name, name(), worst.first},
                   [&] { return fmt::format("sample {}", worst.second); });
    }
    note(peak_name, relative_error((found_.*peak).value, (expected_.*peak).value));
    // A time is right if the reference's series peaks there too.
    const double index = (found_.*peak).position - static_cast<double>(plan_.series.first);
    const bool differs = (found_.*peak).position != (expected_.*peak).position;
    if (!differs) return note("times of peaks", 0);
    if (!(index >= 0 && index < static_cast<double>(plan_.series.count)))
      return note("times of peaks", unbounded);
    note("times of peaks",
         relative_error(std::abs((expected_.*series)[static_cast<std::size_t>(index)]),
                        (expected_.*peak).value),
         true);
  }

  /// A sample within the tolerance of a threshold may fall on either side of it.
  void check_thresholded() {
    const std::vector<float>& acc = expected_.acc_series;
    const auto near = [](float value, double threshold) {
      return std::abs(std::abs(value) / threshold - 1) <= usual_tolerance;
    };
    const auto doubtful = std::ranges::count_if(
        acc, [&](float value) { return near(value, kernels::cav5_threshold_cm_s2); });
    const double leeway =
        static_cast<double>(doubtful) * kernels::cav5_threshold_cm_s2 * record_.output_dt_s;
    const double error = relative_error(found_.cav5_cm_s, expected_.cav5_cm_s);
    const bool tie = error > usual_tolerance && doubtful > 0;
    const double nearest =
        std::clamp(found_.cav5_cm_s, expected_.cav5_cm_s - leeway, expected_.cav5_cm_s + leeway);
    note("cav5_cm_s",
         tie ? error_over(found_.cav5_cm_s, nearest, expected_.cav5_cm_s + leeway) : error, tie);

    const auto bracket = [&](double factor) -> std::size_t {
      const auto strong = [&](float value) {
        return std::abs(value) > factor * kernels::bracket_threshold_cm_s2;
      };
      const auto first = std::ranges::find_if(acc, strong);
      return first == acc.end() ? 0
                                : std::find_if(acc.rbegin(), acc.rend(), strong).base() - 1 - first;
    };
    const std::size_t found = found_.bracketed_samples;
    if (found == expected_.bracketed_samples) return note("bracketed_s", 0);
    const bool within =
        found >= bracket(1 + usual_tolerance) && found <= bracket(1 - usual_tolerance);
    note("bracketed_s", within ? 0 : unbounded, within);
  }

  /// Between bursts the Husid curve is flat, so its times are judged by the level that they reach.
  void check_husid() {
    const std::vector<float>& acc = expected_.acc_series;
    const auto level_at = [&](double position) {
      double sum = 0;
      const double end = position - static_cast<double>(plan_.series.first);
      for (std::size_t i = 0; i + 1 < acc.size() && static_cast<double>(i) < end; ++i) {
        sum += std::min(1.0, end - static_cast<double>(i)) *
               (std::pow(acc[i], 2) + std::pow(acc[i + 1], 2)) / 2;
      }
      return std::isnan(position) ? position : sum * record_.output_dt_s;
    };
    for (std::size_t i = 0; i < kernels::husid_fractions.size(); ++i) {
      const double found = found_.husid_positions[i];
      const double expected = expected_.husid_positions[i];
      note("significant durations",
           error_over(level_at(found), level_at(expected), expected_.acc_squared_cm2_s3),
           std::abs(found - expected) > 1);
    }
  }

  void check_oscillator(std::size_t index) {
    const kernels::Oscillator& oscillator = record_.bank->oscillators[index];
    const bool undamped = is_undamped(oscillator);
    const double tolerance = undamped ? undamped_tolerance : usual_tolerance;
    const auto where = [&] { return describe(oscillator); };
    const auto check = [&](std::string_view quantity, Peak kernels::OscillatorPeaks::* which) {
      const Peak found = found_.oscillators[index].*which;
      const Peak expected = expected_.oscillators[index].*which;
      ledger_.note({quantity, name(), relative_error(found.value, expected.value), tolerance},
                   where);
      if (!record_.bank->peak_times) return;
      const bool differs =
          std::abs(found.position - expected.position) * static_cast<double>(oscillator.substeps) >
          0.5;
      const double error =
          differs ? relative_error(value_at(oscillator, found.position, which), expected.value) : 0;
      ledger_.note({undamped ? "times of spectral peaks, undamped" : "times of spectral peaks",
                    name(), error, tolerance, differs},
                   where);
    };
    check(undamped ? "sd_cm, undamped" : "sd_cm", &kernels::OscillatorPeaks::sd_cm);
    check(undamped ? "sv_cm_s, undamped" : "sv_cm_s", &kernels::OscillatorPeaks::sv_cm_s);
    check(undamped ? "sa_cm_s2, undamped" : "sa_cm_s2", &kernels::OscillatorPeaks::sa_cm_s2);
  }

  /// The reference's response at one moment.
  double value_at(const kernels::Oscillator& oscillator, double position,
                  Peak kernels::OscillatorPeaks::* which) {
    if (!corrected_) corrected_ = kernels::reference::correct(traces_, record_, plan_);
    std::vector<double> input =
        kernels::reference::oscillator_input(*corrected_, record_, plan_, oscillator.substeps);
    const auto substeps = static_cast<double>(oscillator.substeps);
    const double step =
        std::round((position - static_cast<double>(plan_.response.first)) * substeps);
    if (!(step >= 0 && step < static_cast<double>(input.size()))) return unbounded;
    input.resize(static_cast<std::size_t>(step) + 1);
    return (kernels::reference::final_response(input, record_.output_dt_s / substeps, oscillator).*
            which)
        .value;
  }

  std::span<const kernels::Trace> traces_;
  const kernels::RecordPlan& record_;
  const kernels::ChannelPlan& plan_;
  const ChannelMotion& found_;
  const ChannelMotion& expected_;
  Ledger& ledger_;
  std::optional<kernels::reference::Corrected> corrected_;
};

/// Across motion along one line RotD0 is rounding alone, so it is judged against a hundredth of
/// RotD100 at least.
double rotd_error(const RotD& found, const RotD& expected) {
  const double least =
      error_over(found.rotd0, expected.rotd0, std::max(expected.rotd0, expected.rotd100 / 100));
  const double median = relative_error(found.rotd50, expected.rotd50);
  const double greatest = relative_error(found.rotd100, expected.rotd100);
  return std::isnan(least + median + greatest) ? unbounded : std::max({least, median, greatest});
}

void audit_pair(std::string_view name, const kernels::RecordPlan& plan,
                const kernels::PairMotion& found, const kernels::PairMotion& expected,
                Ledger& ledger) {
  if (plan.fourier) audit_spectrum("eas_cm_s", name, found.eas_cm_s, expected.eas_cm_s, ledger);
  if (!plan.pair->rotd) return;
  ledger.note({"rotd of peaks", name, rotd_error(found.acc_cm_s2, expected.acc_cm_s2)},
              [] { return "PGA"; });
  ledger.note({"rotd of peaks", name, rotd_error(found.vel_cm_s, expected.vel_cm_s)},
              [] { return "PGV"; });
  ledger.note({"rotd of peaks", name, rotd_error(found.dis_cm, expected.dis_cm)},
              [] { return "PGD"; });
  if (found.sd_cm.size() != expected.sd_cm.size())
    return ledger.note({"rotd of spectra", name, unbounded});
  std::size_t next = 0;
  for (const kernels::Oscillator& oscillator : plan.bank->oscillators) {
    if (!oscillator.rotd) continue;
    const bool undamped = is_undamped(oscillator);
    ledger.note({undamped ? "rotd of spectra, undamped" : "rotd of spectra", name,
                 rotd_error(found.sd_cm[next], expected.sd_cm[next]),
                 undamped ? undamped_tolerance : usual_tolerance},
                [&] { return describe(oscillator); });
    ++next;
  }
}

}  // namespace

void audit_spectrum(std::string_view quantity, std::string_view channel_id,
                    const std::vector<double>& found, const std::vector<double>& expected,
                    Ledger& ledger) {
  const auto worst = worst_of_peak(found, expected);
  ledger.note({quantity, channel_id, worst.first},
              [&] { return fmt::format("frequency {} of {}", worst.second + 1, expected.size()); });
}

void audit_motion(std::span<const kernels::Trace> traces, const kernels::RecordPlan& plan,
                  const kernels::RecordMotion& found, const kernels::RecordMotion& expected,
                  Ledger& ledger) {
  for (std::size_t c = 0; c < plan.channels.size(); ++c) {
    ChannelAudit(traces, plan, c, found.channels.at(c), expected.channels[c], ledger).run();
  }
  if (plan.pair)
    audit_pair(traces[plan.channels[plan.pair->channels[0]].segment.trace].name, plan, found.pair,
               expected.pair, ledger);
}

}  // namespace shakemill::pipeline
