#pragma once

#include <string>
#include <string_view>

#include "shakemill/record.hpp"

namespace shakemill::formats {

/// The numerator of the scale factor that `knet_text` writes.
inline constexpr int knet_full_scale_cm_s2 = 3920;

/// The channel as a K-NET file. The format holds only counts, a whole number of them to the full
/// scale, with a whole rate, duration and start second; the channel must be of that kind.
std::string knet_text(const Channel& channel, std::string_view memo);

/// The agency's name for that file: station, origin time to the minute in Japan, and direction.
std::string knet_file_name(const ChannelInfo& info);

}  // namespace shakemill::formats
