#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace shakemill {

struct Device {
  int index = 0;  ///< As in Resources::devices.
  std::string name;
  int capability_major = 0;
  int capability_minor = 0;
  int multiprocessors = 0;
  std::uint64_t memory_bytes = 0;
  std::string problem;  ///< Why the device cannot be used; empty if it can.
};

struct DeviceList {
  std::string cpu;  ///< What the cpu back end runs on.
  std::vector<Device> gpus;
  std::string why_no_gpu;  ///< Set when `gpus` is empty.
};

/// What this machine offers to compute on. A missing GPU, driver or module is not an error.
DeviceList list_devices();

}  // namespace shakemill
