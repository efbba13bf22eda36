#pragma once

// Series that are made in the time domain.

#include <cuda_runtime_api.h>

#include "kernels/cuda/device/float_pair.hpp"
#include "kernels/cuda/device/span.hpp"

namespace shakemill::kernels::cuda {

struct ExactTaper {
  int length = 0;
  FloatPair radians_per_sample;  ///< pi / (2 length).
};

/// A kernels::Segment that is used without a transform, and so keeps more than single precision.
struct ExactSegment {
  DeviceSpan<const float> high;
  DeviceSpan<const float> low;
  FloatPair intercept;
  FloatPair slope;
  ExactTaper front;
  ExactTaper back;
};

struct SegmentRow {
  ExactSegment segment;
  DeviceSpan<float> high;
  DeviceSpan<float> low;  ///< May be empty.
};

/// Straight lines between samples, which are 0 outside `samples`.
struct InterpolationRow {
  DeviceSpan<const float> samples;
  int leading_samples;  ///< How many samples before samples[0] `out` starts.
  int substeps;
  DeviceSpan<float> out;
};

void evaluate_segments(DeviceSpan<const SegmentRow> rows, int longest, cudaStream_t stream);

void interpolate(DeviceSpan<const InterpolationRow> rows, int longest, cudaStream_t stream);

}  // namespace shakemill::kernels::cuda
