#include "host/schemes/steps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/support/limits.hpp"
#include "shakemill/error.hpp"

namespace shakemill::schemes {
namespace {

/// Separate partial sums let the compiler use vectors without reordering any addition.
double dot(const double* a, const double* b, std::size_t size) {
  constexpr std::size_t lanes = 8;
  std::array<double, lanes> sums{};
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes) {
    for (std::size_t lane = 0; lane < lanes; ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  double rest = 0;
  for (; i < size; ++i) rest += a[i] * b[i];
  return rest + (((sums[0] + sums[2]) + (sums[4] + sums[6])) +
                 ((sums[1] + sums[3]) + (sums[5] + sums[7])));
}

/// Fills `beyond` outwards from the end `values` starts at, turning round at each end.
template <class In, class Out>
void reflect(In values, std::size_t size, Out beyond, std::size_t count) {
  std::ptrdiff_t at = 0;
  std::ptrdiff_t direction = size > 1 ? 1 : 0;
  for (std::size_t i = 0; i < count; ++i) {
    at += direction;
    if (at == 0 || at + 1 == static_cast<std::ptrdiff_t>(size)) direction = -direction;
    *beyond++ = values[at];
  }
}

}  // namespace

std::size_t checked_length(double samples) {
  if (!(samples <= static_cast<double>(limits::padded_samples))) {
    throw Error(fmt::format(
        "too long: the scheme would need a series of {:.3g} samples, and the limit is {}. Choose a "
        "lower rate or a wider ramp, or cut the record.",
        samples, limits::padded_samples));
  }
  return static_cast<std::size_t>(samples);
}

Values interpolate_even(std::span<const double> values, double step, std::size_t count) {
  Values result(count, values.back());
  const auto last = static_cast<std::ptrdiff_t>(values.size()) - 1;
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(count); ++i) {
    const double position = static_cast<double>(i) * step;
    const auto left = static_cast<std::ptrdiff_t>(position);
    if (left >= last) break;
    const double along = position - static_cast<double>(left);
    result[i] = values[left] + along * (values[left + 1] - values[left]);
  }
  return result;
}

Values extend(std::span<const double> values, std::size_t before, std::size_t after, Ends ends) {
  Values result(before + values.size() + after);
  std::copy(values.begin(), values.end(), result.begin() + before);
  if (ends == Ends::mirrored) {
    reflect(values.begin(), values.size(), result.rend() - before, before);
    reflect(values.rbegin(), values.size(), result.end() - after, after);
  }
  return result;
}

Values convolve(std::span<const double> values, std::span<const double> weights, Ends ends,
                std::size_t stride, std::size_t count) {
  const std::size_t half = weights.size() / 2;
  const std::size_t reach = std::max((count - 1) * stride + 1, values.size());
  const Values extended = extend(values, half, reach - values.size() + half, ends);
  Values result(count);
  for (std::size_t i = 0; i < count; ++i) {
    result[i] = dot(extended.data() + i * stride, weights.data(), weights.size());
  }
  return result;
}

Values decimate(std::span<const double> values, std::size_t stride) {
  Values result(decimated_size(values.size(), stride));
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = values[i * stride];
  return result;
}

Values integrate(std::span<const double> values, double dt_s) {
  Values result(values.size());
  double sum = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    sum += 0.5 * dt_s * (values[i - 1] + values[i]);
    result[i] = sum;
  }
  return result;
}

Values integrate_exactly(std::span<const double> acc, std::span<const double> vel, double dt_s) {
  Values result(acc.size());
  const double sixth = dt_s * dt_s / 6;
  double sum = 0;
  for (std::size_t i = 1; i < acc.size(); ++i) {
    sum += vel[i - 1] * dt_s + sixth * (2 * acc[i - 1] + acc[i]);
    result[i] = sum;
  }
  return result;
}

Values differentiate(std::span<const double> values, double dt_s) {
  const std::size_t last = values.size() - 1;
  Values result(values.size());
  const double per_two_steps = 0.5 / dt_s;
  for (std::size_t i = 1; i < last; ++i)
    result[i] = (values[i + 1] - values[i - 1]) * per_two_steps;
  result.front() = (values[1] - values[0]) / dt_s;
  result.back() = (values[last] - values[last - 1]) / dt_s;
  return result;
}

void subtract(Values& from, std::span<const double> values) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] -= values[i];
}

Values solve(Values matrix, Values right) {
  const std::size_t size = right.size();
  const auto at = [&](std::size_t row, std::size_t column) -> double& {
    return matrix[row * size + column];
  };
  for (std::size_t step = 0; step < size; ++step) {
    std::size_t pivot = step;
    for (std::size_t row = step + 1; row < size; ++row) {
      if (std::abs(at(row, step)) > std::abs(at(pivot, step))) pivot = row;
    }
    if (at(pivot, step) == 0) return {};
    for (std::size_t column = 0; column < size; ++column) {
      std::swap(at(step, column), at(pivot, column));
    }
    std::swap(right[step], right[pivot]);
    for (std::size_t row = step + 1; row < size; ++row) {
      const double factor = at(row, step) / at(step, step);
      for (std::size_t column = step; column < size; ++column) {
        at(row, column) -= factor * at(step, column);
      }
      right[row] -= factor * right[step];
    }
  }
  for (std::size_t row = size; row-- > 0;) {
    for (std::size_t column = row + 1; column < size; ++column) {
      right[row] -= at(row, column) * right[column];
    }
    right[row] /= at(row, row);
  }
  return right;
}

Values fit_polynomial(std::span<const double> values, double dt_s, std::size_t first_power,
                      std::size_t last_power) {
  const std::size_t terms = last_power - first_power + 1;
  if (values.size() < std::max<std::size_t>(last_power + 1, 2)) {
    throw Error(fmt::format("too short: a baseline of degree {} cannot be fitted to {} samples",
                            last_power, values.size()));
  }
  // Time runs from 0 to 1 here, which keeps the normal equations well conditioned.
  const std::size_t last = values.size() - 1;
  const double step = 1 / static_cast<double>(last);
  Values powers(values.size(), 1);
  powers.front() = powers.back() = 0.5;
  Values times(values.size());
  for (std::size_t i = 0; i <= last; ++i) times[i] = static_cast<int>(i) * step;
  const Values ones(values.size(), 1);
  Values moments;
  Values right;
  for (std::size_t power = 0; power <= 2 * last_power; ++power) {
    moments.push_back(dot(powers.data(), ones.data(), powers.size()));
    if (power >= first_power && power <= last_power) {
      right.push_back(dot(powers.data(), values.data(), powers.size()));
    }
    for (std::size_t i = 0; i <= last; ++i) powers[i] *= times[i];
  }
  Values matrix(terms * terms);
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    matrix[i] = moments[2 * first_power + i / terms + i % terms];
  }
  Values coefficients = solve(std::move(matrix), std::move(right));
  coefficients.insert(coefficients.begin(), first_power, 0);
  for (std::size_t power = 1; power < coefficients.size(); ++power) {
    coefficients[power] *= std::pow(step / dt_s, static_cast<double>(power));
  }
  return coefficients;
}

void subtract_polynomial(Values& values, double dt_s, std::span<const double> coefficients,
                         double origin_s) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double time_s = static_cast<int>(i) * dt_s - origin_s;
    double sum = 0;
    for (std::size_t power = coefficients.size(); power-- > 0;) {
      sum = sum * time_s + coefficients[power];
    }
    values[i] -= sum;
  }
}

}  // namespace shakemill::schemes
