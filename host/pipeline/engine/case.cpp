#include "host/pipeline/engine/case.hpp"

#include <utility>

namespace shakemill::pipeline {

Case::Case(Recipe given) : recipe(std::move(given)) {
  check_recipe(recipe);
  if (!recipe.instrument.calibration.empty()) calibration.emplace(recipe.instrument.calibration);
  if (recipe.snr.noise == NoiseSource::file)
    noise.emplace(recipe.snr.noise_file, recipe.snr.bandwidth);

  Recipe read;
  read.prepare.rotate_deg = recipe.prepare.rotate_deg;
  read.instrument.calibration = recipe.instrument.calibration;
  recording_key = to_toml(read);

  Recipe for_snr = read;
  for_snr.snr.noise = recipe.snr.noise;
  for_snr.snr.white_cm_s2 = recipe.snr.white_cm_s2;
  for_snr.snr.noise_file = recipe.snr.noise_file;
  for_snr.snr.bandwidth = recipe.snr.bandwidth;
  snr_key = to_toml(for_snr);

  read.prepare = recipe.prepare;
  read.filter = recipe.filter;
  read.filter.highpass = read.filter.lowpass = {};
  drift_key = to_toml(read);

  Recipe for_motion = recipe;
  for_motion.name.clear();
  for_motion.filter = read.filter;
  for_motion.snr = {};
  for_motion.quality = {};
  motion_key = to_toml(for_motion);
}

}  // namespace shakemill::pipeline
