#pragma once

// Vectorised loops over the bins of a spectrum. Position k of each span is bin k.

#include <complex>
#include <cstddef>
#include <span>

#include "kernels/math/transfer.hpp"

namespace shakemill::kernels::cpu {

using Bin = std::complex<float>;

/// out = in times the edge's zero-phase gain. The two may be the same.
void apply_edge(const math::BinEdge& edge, std::span<const Bin> in, Bin* out);

void apply_transfer(const math::BinTransfer& transfer, std::span<Bin> bins);

/// out = scale in / (i k)^integrations, for 0, 1 or 2 integrations; these give 0 at k = 0.
void integrate_bins(std::span<const Bin> in, int integrations, float scale, Bin* out);

/// out = scale in / sinc^2(k / length).
void boost_bins(std::span<const Bin> in, std::size_t length, float scale, Bin* out);

void bin_amplitudes(std::span<const Bin> bins, float* amplitudes);

/// first = sqrt((first^2 + second^2) / 2).
void combine_amplitudes(std::span<float> first, const float* second);

/// Both arrays are aligned, and hold whole vectors of 16.
float weighted_sum(std::span<const float> weights, const float* amplitudes);

}  // namespace shakemill::kernels::cpu
