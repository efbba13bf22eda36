#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>

#include "kernels/backend.hpp"
#include "shakemill/devices.hpp"

namespace shakemill::kernels::cuda {

/// Single precision, with every stage on the devices. Each block has a lane of its own.
std::unique_ptr<Backend> make_backend(std::string name, std::span<const Device> devices,
                                      std::size_t threads);

}  // namespace shakemill::kernels::cuda
