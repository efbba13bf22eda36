// Spectra of an array in memory. bench/python_call.py makes the same calls from Python.

#include <benchmark/benchmark.h>

#include <cmath>

#include "shakemill/engine.hpp"

namespace shakemill {
namespace {

/// The 111 NGA periods at 5 % damping, of a chirp sampled every 0.01 s.
void array_call(benchmark::State& state) {
  const auto samples = static_cast<std::size_t>(state.range(0));
  Channel channel{.info = {.samples = samples, .dt_s = 0.01}};
  for (std::size_t i = 0; i < samples; ++i) {
    channel.samples.values.push_back(
        std::sin(0.5 * static_cast<double>(i * i) / static_cast<double>(samples)));
  }
  const std::vector<Record> records{{{channel}}};
  const Engine engine(load_recipe("as-is", {"spectra.dampings=0.05", "spectra.rotd=",
                                            "output.series=false", "fourier.points_per_decade=0"}),
                      {.backend = "cpu"});
  double sd_cm = 0;
  for ([[maybe_unused]] auto turn : state) {
    sd_cm = engine.process(records).at(0).channels.at(0).spectra.sd_cm.at(55);
  }
  state.counters["sd_cm"] = sd_cm;
}

BENCHMARK(array_call)->Arg(3000)->Arg(13800)->Arg(60000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace shakemill

BENCHMARK_MAIN();
