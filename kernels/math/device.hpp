#pragma once

// Formulas in this folder compile for the host and, under nvcc, for the device.
#ifdef __CUDACC__
#define SHAKEMILL_HOST_DEVICE __host__ __device__ __forceinline__
#else
#define SHAKEMILL_HOST_DEVICE inline __attribute__((always_inline))
#endif
