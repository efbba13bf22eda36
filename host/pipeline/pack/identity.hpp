#pragma once

// Keys and ids. Each depends on a record's own content alone, never on what else is packed.

#include <cstdint>
#include <span>
#include <string>

#include "shakemill/record.hpp"

namespace shakemill::packing {

/// Equal for channels that may belong to one record, if their times and directions fit.
std::string sensor_key(const ChannelInfo& info);

/// Equal for two copies of a channel, however their files were named or saved.
std::uint64_t fingerprint_of(const Channel& channel);

/// Such as "BO.AOM001.20180124T105128.v0.3fa9c1". The order of the channels does not matter.
std::string record_id_of(std::span<const ChannelInfo> channels,
                         std::span<const std::uint64_t> fingerprints);

/// Sets the record's id in each channel, and the channels' own.
void assign_ids(const std::string& record_id, std::span<ChannelInfo> channels);

}  // namespace shakemill::packing
