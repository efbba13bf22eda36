#pragma once

// Real transforms through FFTW, safe to call from any thread. Neither direction is scaled.

#include <complex>
#include <cstddef>
#include <new>
#include <span>
#include <utility>
#include <vector>

namespace shakemill::kernels {

/// Aligns to a cache line, which FFTW's plans and the widest vectors need, and leaves new elements
/// of plain types unset, since they are about to be overwritten.
template <typename T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  AlignedAllocator() = default;
  template <typename U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), alignment));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, alignment); }

  template <typename U, typename... Arguments>
  void construct(U* place, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (place) U;
    } else {
      ::new (place) U(std::forward<Arguments>(arguments)...);
    }
  }

  bool operator==(const AlignedAllocator& /*other*/) const = default;
};

template <typename T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

/// The series.size() / 2 + 1 bins of a series. Both must start where an AlignedVector does.
void forward_fft(std::span<const double> series, std::complex<double>* bins);
void forward_fft(std::span<const float> series, std::complex<float>* bins);

/// The other way. It overwrites the bins.
void inverse_fft(std::complex<double>* bins, std::span<double> series);
void inverse_fft(std::complex<float>* bins, std::span<float> series);

/// The least of a few fast, even transform lengths per octave that is at least `needed`.
std::size_t fast_length(std::size_t needed);

}  // namespace shakemill::kernels
