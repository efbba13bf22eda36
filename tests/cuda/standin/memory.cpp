#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "tests/cuda/standin/machine.hpp"

namespace shakemill::standin {
namespace {

constexpr std::size_t allocation_alignment = 256;
constexpr std::size_t junk_file_bytes = std::size_t{4} << 20U;

std::size_t round_up(std::size_t bytes, std::size_t multiple) {
  return (bytes + multiple - 1) / multiple * multiple;
}

std::size_t page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

/// Allocations are private mappings of this file, so that their untouched pages cost nothing.
int junk_file() {
  static const int file = [] {
    const int made = memfd_create("junk", MFD_CLOEXEC);
    const std::vector<char> junk(junk_file_bytes, junk_byte);
    require(write(made, junk.data(), junk.size()) == std::ssize(junk), "no memory for junk");
    return made;
  }();
  return file;
}

std::size_t free_bytes(int device) {
  std::size_t free = static_cast<std::size_t>(machine().settings.memory_mib) << 20U;
  for (const auto& [start, allocation] : machine().allocations) {
    if (allocation.device == device) free -= allocation.bytes;
  }
  return free;
}

cudaError_t allocate(void** memory, std::size_t bytes, int device) {
  const std::size_t page_bytes = round_up(bytes, page_size());
  void* mapping = mmap(nullptr, page_bytes + page_size(), PROT_NONE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapping == MAP_FAILED) return cudaErrorMemoryAllocation;
  auto* pages = static_cast<std::byte*>(mapping);
  const int access = device == Allocation::pinned ? PROT_READ | PROT_WRITE : PROT_NONE;
  for (std::size_t done = 0; done < page_bytes; done += junk_file_bytes) {
    require(mmap(pages + done, std::min(junk_file_bytes, page_bytes - done), access,
                 MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, junk_file(), 0) != MAP_FAILED,
            "no memory for junk");
  }
  std::byte* start = pages + page_bytes - round_up(bytes, allocation_alignment);
  machine().allocations[start] = {bytes, device, pages, page_bytes};
  ++machine().counts.allocations;
  ++machine().counts.live_resources;
  *memory = start;
  return cudaSuccess;
}

cudaError_t release(void* memory, bool pinned) {
  Machine& state = machine();
  const std::scoped_lock lock(state.mutex);
  const auto found = state.allocations.find(static_cast<std::byte*>(memory));
  require(
      found != state.allocations.end() && (found->second.device == Allocation::pinned) == pinned,
      "freed memory must be a live allocation of its kind");
  munmap(found->second.pages, found->second.page_bytes + page_size());
  state.allocations.erase(found);
  --state.counts.live_resources;
  return state.fault;
}

void protect(int device, int access) {
  for (const auto& [start, allocation] : machine().allocations) {
    if (allocation.device != device) continue;
    require(mprotect(allocation.pages, allocation.page_bytes, access) == 0, "mprotect failed");
  }
}

}  // namespace

bool lies_in(int device, const void* memory, std::size_t bytes) {
  const auto* first = static_cast<const std::byte*>(memory);
  const auto after = machine().allocations.upper_bound(first);
  if (after == machine().allocations.begin()) return false;
  const auto& [start, allocation] = *std::prev(after);
  return allocation.device == device && first + bytes <= start + allocation.bytes;
}

DeviceAccess::DeviceAccess(int device) : lock_(machine().mutex), device_(device) {
  protect(device_, PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess() { protect(device_, PROT_NONE); }

}  // namespace shakemill::standin

namespace standin = shakemill::standin;

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  return standin::guarded_call([&] {
    *free = standin::free_bytes(standin::current_device());
    *total = static_cast<std::size_t>(standin::machine().settings.memory_mib) << 20U;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** devPtr, size_t size) {
  return standin::guarded_call([&] {
    const auto largest = static_cast<std::size_t>(standin::machine().settings.largest_alloc_mib)
                         << 20U;
    const int device = standin::current_device();
    if (size > standin::free_bytes(device) || (largest > 0 && size > largest)) {
      return cudaErrorMemoryAllocation;
    }
    return standin::allocate(devPtr, size, device);
  });
}

cudaError_t cudaMallocHost(void** ptr, size_t size) {
  return standin::guarded_call(
      [&] { return standin::allocate(ptr, size, standin::Allocation::pinned); });
}

cudaError_t cudaFree(void* devPtr) { return standin::release(devPtr, false); }

cudaError_t cudaFreeHost(void* ptr) { return standin::release(ptr, true); }

cudaError_t cudaMemcpyAsync(void* dst, const void* src, size_t count, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return standin::guarded_call([&] {
    CUstream_st& queue = standin::stream_of(stream);
    const bool up = kind == cudaMemcpyHostToDevice;
    standin::require(up || kind == cudaMemcpyDeviceToHost, "this kind of copy is not modelled");
    standin::require(standin::lies_in(queue.device, up ? dst : src, count),
                     "a copy must stay within an allocation of its stream's device");
    standin::require(standin::lies_in(standin::Allocation::pinned, up ? src : dst, count),
                     "a copy is asynchronous only within pinned memory");
    standin::Counts& counts = standin::machine().counts;
    (up ? counts.uploaded_bytes : counts.downloaded_bytes) += static_cast<long>(count);
    queue.queue.emplace_back([=] { std::memcpy(dst, src, count); });
    return cudaSuccess;
  });
}

cudaError_t cudaMemsetAsync(void* devPtr, int value, size_t count, cudaStream_t stream) {
  return standin::guarded_call([&] {
    CUstream_st& queue = standin::stream_of(stream);
    standin::require(standin::lies_in(queue.device, devPtr, count),
                     "a fill must stay within an allocation of its stream's device");
    queue.queue.emplace_back([=] { std::memset(devPtr, value, count); });
    return cudaSuccess;
  });
}
