#pragma once

// What the host asks of a back end. Plans are made in double from a recipe and a record; they fix
// every length and index, so that back ends can differ by rounding only.

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace shakemill::kernels {

/// Evenly spaced, finite samples. Single-precision back ends subtract `mean` before narrowing,
/// since counts can sit on a large offset.
struct Trace {
  std::span<const double> samples;
  double mean = 0;
  std::string_view name;  ///< The channel's id, for messages.
};

/// The indices [first, first + count).
struct Window {
  std::size_t first = 0;
  std::size_t count = 0;

  [[nodiscard]] constexpr std::size_t end() const { return first + count; }
};

/// A stretch of a trace, detrended and tapered. With n = window.count, its value i is
///
///   (samples[window.first + i] - intercept - slope * i) * w(i, taper_front) * w(n-1-i, taper_back)
///
/// where w(j, m) = (1 - cos(pi j / m)) / 2 for j < m, and 1 otherwise.
struct Segment {
  std::size_t trace = 0;  ///< Position in the loaded block.
  Window window;
  double intercept = 0;
  double slope = 0;
  std::size_t taper_front = 0;
  std::size_t taper_back = 0;
};

/// One side of the band-pass.
struct Edge {
  enum class Shape : std::uint8_t { none, butterworth, cosine, ormsby };
  Shape shape = Shape::none;
  double pass_hz = 0;  ///< A Butterworth corner, or where a ramp reaches 1.
  double stop_hz = 0;  ///< Where a ramp reaches 0.
  int order = 0;       ///< At most max_filter_order.
  int passes = 1;      ///< At most max_filter_passes.
};

inline constexpr int max_filter_order = 16;
inline constexpr int max_filter_passes = 4;
inline constexpr std::size_t max_poles = 24;

/// The factor that multiplies the spectrum (forward kernel exp(-i 2 pi f t)): the product of
///
///  - each edge's gain. Butterworth: [1 + r^(2 order)]^(-passes/2), r = pass/f for the high-pass
///  and
///    f/pass for the low-pass. With `causal`, the complex response of that analogue filter, once
///    per pass. With `warp_dt_s` > 0, f and pass in r become tan(pi f warp_dt_s). A ramp at
///    fraction x of the way from stop to pass: x (Ormsby) or (1 - cos(pi x)) / 2 (cosine).
///  - with `pendulum_hz` > 0, 1 - (f/fn)^2 + 2 i damping f/fn.
///  - with poles, 1/H for H = gain prod(s - zero) / prod(s - pole), s = i 2 pi f, where a modulus
///  of
///    H under `water_level` is raised to it with its phase kept (phase 0 where H is 0).
///  - exp(-i 2 pi f delay_s), which moves a channel onto its record's time grid.
struct Transfer {
  Edge highpass;
  Edge lowpass;
  bool causal = false;
  double warp_dt_s = 0;
  double pendulum_hz = 0;
  double pendulum_damping = 0;
  std::vector<std::complex<double>> poles_rad_s;  ///< At most max_poles; no fewer than the zeros.
  std::vector<std::complex<double>> zeros_rad_s;
  double gain = 1;
  double water_level = 0;
  double delay_s = 0;
};

/// Konno-Ohmachi smoothing of transform bins. Band j gives sum(W A) / sum(W) over its bins k, with
/// W = (sin x / x)^4 and x = bandwidth log10(k / centre_bin); a band without bins gives NaN.
/// Equal grids are usually one object, so a back end may cache weights by its address while it
/// holds the pointer.
struct Smoothing {
  struct Band {
    double centre_bin = 0;
    Window bins;  ///< Never includes bin 0.
  };
  double bandwidth = 0;
  std::vector<Band> bands;
};

/// Smoothed dt |DFT| of a segment that is extended with zeros to `length`.
struct SpectrumPlan {
  Segment segment;
  double dt_s = 0;
  std::size_t length = 0;  ///< Even, like every transform length here.
  std::shared_ptr<const Smoothing> smoothing;
};

/// The displacement-polynomial test of one channel at trial high-pass corners.
///
/// The segment is extended with zeros to `length` and transformed once. For each trial the bins
/// 0 < k < short_length / 2 are multiplied by -gain(f) / (2 pi f)^2, with the zero-phase, unwarped
/// gain of the trial's edge, and all others are zeroed. The first `fitted` values of the inverse,
/// of `short_length`, are the displacement d; q is its least-squares polynomial of degree
/// drift_degree. The result is max|q| / max|d|, or 0 where d is 0.
struct DriftPlan {
  Segment segment;
  double dt_s = 0;
  std::size_t length = 0;
  std::size_t short_length = 0;  ///< At most `length`.
  std::size_t fitted = 0;        ///< Above drift_degree, at most `short_length`.
  std::vector<Edge> trials;
  double limit = 0;  ///< Results end with the first trial whose ratio is at or under this.
};

inline constexpr int drift_degree = 6;

struct Oscillator {
  double period_s = 0;       ///< Above 0.
  double damping = 0;        ///< In [0, 1).
  std::size_t substeps = 1;  ///< Steps per sample; a power of two when band-limited.
  bool rotd = false;
};

/// Oscillators start at rest at the first sample of ChannelPlan::response and take exact
/// (Nigam-Jennings) steps of dt / substeps up to its last sample. Peaks are taken over every step.
/// With k substeps the input at the steps is
///
///  - linear: straight lines between the samples of the acceleration, which is 0 outside `series`.
///  - band-limited: the inverse transform, of length k output_length, of the acceleration's
///  spectrum
///    divided by sinc^2(f dt / k), sinc x = sin(pi x) / (pi x). For k > 1 the Nyquist bin is
///    halved. It is 0 outside the steps [k series.first, k series.end()). After a transform the
///    spectrum is the product itself; otherwise it is that of the series on a grid of zeros.
///
/// Equal banks are usually one object; see Smoothing.
struct OscillatorBank {
  bool band_limited = false;
  bool peak_times = false;
  double dt_s = 0;  ///< RecordPlan::output_dt_s.
  std::vector<Oscillator> oscillators;
};

enum class Integration : std::uint8_t {
  fourier,    ///< Divide the product by i 2 pi f, once and twice; 0 at f = 0. Needs a transfer.
  trapezoid,  ///< From rest at series.first, summed in double. With no transfer the sums must see
              ///< the samples in double too, since integrating twice magnifies their rounding.
  given,      ///< Velocity and displacement are traces of the block, as long as the segment.
};

struct ChannelPlan {
  Segment segment;
  std::size_t position = 0;  ///< Index of the segment's first value on the input grid.
  /// Without one, the acceleration is the segment itself: the record's two grids are then the same,
  /// and `series` is where the segment lies.
  std::optional<Transfer> transfer;
  Integration integration = Integration::fourier;
  std::size_t velocity_trace = 0;
  std::size_t displacement_trace = 0;
  Window series;    ///< What is measured and returned; within the output grid, 2 samples or more.
  Window response;  ///< Contains `series`, and may reach beyond the output grid.
  Window tail;      ///< The end of the recording, within `series`; may be empty.
};

/// Two horizontals. With `rotd` they are orthogonal and have the same `response` window.
struct PairPlan {
  std::array<std::size_t, 2> channels{};  ///< Positions in RecordPlan::channels.
  bool rotd = false;
};

/// Channels on one time grid. Each lies in `input_length` zeros, is transformed, and is multiplied
/// by its transfer. That product is cut or extended with zeros to the bins of `output_length`; the
/// bins at 0 and at the shorter length's Nyquist frequency keep their real parts only (for velocity
/// and displacement, after the division), and the latter is halved when the output is the longer.
/// Inverses are scaled by 1 / input_length.
struct RecordPlan {
  std::size_t input_length = 0;
  std::size_t output_length = 0;
  double input_dt_s = 0;
  double output_dt_s = 0;  ///< input_dt_s * input_length / output_length.
  std::vector<ChannelPlan> channels;
  std::optional<PairPlan> pair;
  std::shared_ptr<const OscillatorBank> bank;  ///< Never null; may hold no oscillators.
  /// Over the bins of the output grid, applied to input_dt_s times the modulus of the
  /// acceleration's spectrum (see OscillatorBank). Null: no Fourier spectra.
  std::shared_ptr<const Smoothing> fourier;
  bool return_series = false;
};

}  // namespace shakemill::kernels
