#include "host/formats/seismic/inventory.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "host/support/text.hpp"
#include "host/support/utc.hpp"
#include "shakemill/error.hpp"

namespace shakemill::formats {
namespace {

/// Copies of one response differ by the rounding of their digits.
constexpr double copy_tolerance = 1e-4;

bool roots_agree(const std::vector<std::complex<double>>& one,
                 const std::vector<std::complex<double>>& other) {
  return std::is_permutation(one.begin(), one.end(), other.begin(), other.end(),
                             [](std::complex<double> a, std::complex<double> b) {
                               return std::abs(a - b) <= copy_tolerance * std::abs(a);
                             });
}

/// What one epoch leaves unsaid is no disagreement.
bool epochs_agree(const ChannelEpoch& one, const ChannelEpoch& other) {
  const Instrument& a = one.info.instrument;
  const Instrument& b = other.info.instrument;
  const bool same_shape =
      a.poles_rad_s.empty() || b.poles_rad_s.empty() ||
      (roots_agree(a.poles_rad_s, b.poles_rad_s) && roots_agree(a.zeros_rad_s, b.zeros_rad_s));
  const bool turned =
      std::abs(std::remainder(one.info.azimuth_deg - other.info.azimuth_deg, 360)) > 0.5;
  const bool rescaled = std::abs(one.scale_cm_s2 / other.scale_cm_s2 - 1) > copy_tolerance;
  return same_shape && !turned && !rescaled && one.other_sensor == other.other_sensor &&
         one.info.direction == other.info.direction;
}

/// Usable before unusable, near before far, full before partial.
auto precedence(const ChannelEpoch& epoch) {
  return std::tuple(!epoch.obstacle.empty() && !epoch.other_sensor, epoch.distance,
                    epoch.info.instrument.poles_rad_s.empty());
}

std::string describe_epoch(const ChannelEpoch& epoch) {
  return fmt::format("{:.7g} cm/s2 per count from {} in {}", epoch.scale_cm_s2,
                     epoch.start ? format_utc(*epoch.start) : "the beginning", epoch.info.source);
}

}  // namespace

std::string seed_code(const ChannelInfo& channel) {
  return fmt::format("{}.{}.{}.{}", channel.network, channel.station, channel.location,
                     channel.channel);
}

std::string location_code(std::string_view written) {
  return std::string(trim(written) == "--" ? "" : trim(written));
}

std::optional<ChannelEpoch> epoch_in_force(std::span<const ChannelEpoch> epochs,
                                           const ChannelInfo& channel) {
  if (!channel.start_time) return std::nullopt;
  const UtcTime first = *channel.start_time;
  const ChannelEpoch* best = nullptr;
  for (const ChannelEpoch& epoch : epochs) {
    if (epoch.covers(first) && (best == nullptr || precedence(epoch) < precedence(*best))) {
      best = &epoch;
    }
  }
  if (best == nullptr) return std::nullopt;

  bool changes = false;
  const double duration_s = static_cast<double>(channel.samples) * channel.dt_s;
  for (const ChannelEpoch& epoch : epochs) {
    if (epoch.distance != best->distance || epochs_agree(*best, epoch)) continue;
    if (epoch.covers(first)) {
      throw Error(fmt::format(
          "overlapping StationXML epochs disagree in response or orientation ({}; {}). Remove the "
          "wrong one, or give the right one with --inventory.",
          describe_epoch(*best), describe_epoch(epoch)));
    }
    changes |= epoch.start > first && seconds_between(first, *epoch.start) < duration_s;
  }
  ChannelEpoch chosen = *best;
  if (changes) chosen.info.flags.emplace_back("response-changes");
  return chosen;
}

std::vector<std::filesystem::path> xml_files_in(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code failure;
  for (std::filesystem::directory_iterator entry(folder, failure), end; entry != end;
       entry.increment(failure)) {
    if (equals_ignoring_case(entry->path().extension().native(), ".xml")) {
      files.push_back(entry->path());
    }
  }
  std::sort(files.begin(), files.end());
  return files;
}

}  // namespace shakemill::formats
