#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <mutex>

namespace shakemill::kernels {

/// Tables that are costly to make and are shared between threads. When their sizes add up to more
/// than the capacity, the cache starts afresh; values that are in use live on.
template <typename Key, typename Value>
class Cache {
 public:
  explicit Cache(std::size_t capacity) : capacity_(capacity) {}

  template <typename Make>
  std::shared_ptr<const Value> get(const Key& key, std::size_t size, Make make) {
    std::unique_lock lock(mutex_);
    if (const auto found = values_.find(key); found != values_.end()) return found->second;
    lock.unlock();  // Two threads may both make a value, but neither waits for the other.
    auto made = std::make_shared<const Value>(make());
    lock.lock();
    if (used_ + size > capacity_) {
      values_.clear();
      used_ = 0;
    }
    used_ += size;
    return values_.try_emplace(key, std::move(made)).first->second;
  }

 private:
  std::mutex mutex_;
  std::map<Key, std::shared_ptr<const Value>> values_;
  std::size_t capacity_;
  std::size_t used_ = 0;
};

}  // namespace shakemill::kernels
