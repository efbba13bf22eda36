#pragma once

#include "kernels/cuda/module.hpp"

namespace shakemill::pipeline {

/// Loads the file that SHAKEMILL_CUDA_MODULE names, or else libshakemill_cuda.so from beside the
/// program, beside the library that holds this code, or the installed library folder. It stays
/// loaded. Throws Error, whose text is a clause that says why CUDA cannot be used.
const kernels::cuda::Module& load_cuda_module();

}  // namespace shakemill::pipeline
