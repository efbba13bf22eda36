#include "tests/cuda/standin/machine.hpp"

/// A point in a stream's queue.
struct CUevent_st {
  cudaStream_t stream = nullptr;
  std::size_t position = 0;
};

namespace shakemill::standin {

CUstream_st& stream_of(cudaStream_t stream) {
  require(machine().streams.contains(stream), "work needs a live stream, and not the default one");
  require(stream->device == current_device(), "a stream's device must be the current one");
  return *stream;
}

void run_until(CUstream_st& stream, std::size_t finished) {
  if (stream.finished >= finished) return;
  const DeviceAccess access(stream.device);
  for (; stream.finished < finished; ++stream.finished) {
    if (machine().fault == cudaSuccess) stream.queue.front()();
    stream.queue.pop_front();
  }
}

void drain(CUstream_st& stream) { run_until(stream, stream.finished + stream.queue.size()); }

}  // namespace shakemill::standin

namespace standin = shakemill::standin;

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* pStream, unsigned int /*flags*/) {
  return standin::guarded_call([&] {
    auto stream = std::make_unique<CUstream_st>();
    stream->device = standin::current_device();
    *pStream = stream.get();
    standin::machine().streams[*pStream] = std::move(stream);
    ++standin::machine().counts.live_resources;
    return cudaSuccess;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  standin::Machine& state = standin::machine();
  const std::scoped_lock lock(state.mutex);
  standin::drain(standin::stream_of(stream));
  state.streams.erase(stream);
  --state.counts.live_resources;
  return state.fault;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return standin::guarded_call([&] {
    standin::drain(standin::stream_of(stream));
    return cudaSuccess;
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned int /*flags*/) {
  return standin::guarded_call([&] {
    *event = new CUevent_st;
    ++standin::machine().counts.live_resources;
    return cudaSuccess;
  });
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  const std::scoped_lock lock(standin::machine().mutex);
  delete event;
  --standin::machine().counts.live_resources;
  return standin::machine().fault;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return standin::guarded_call([&] {
    const CUstream_st& queue = standin::stream_of(stream);
    *event = {stream, queue.finished + queue.queue.size()};
    return cudaSuccess;
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return standin::guarded_call([&] {
    if (event->stream != nullptr) {
      standin::run_until(standin::stream_of(event->stream), event->position);
    }
    return cudaSuccess;
  });
}
