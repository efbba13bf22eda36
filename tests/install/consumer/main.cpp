// The main job through the public C++ API: consumer FILES OUTPUT_FOLDER

#include <iostream>
#include <shakemill/error.hpp>
#include <shakemill/export.hpp>
#include <shakemill/process.hpp>

int main(int argc, char** argv) try {
  if (argc != 3) throw shakemill::Error("usage: consumer FILES OUTPUT_FOLDER");
  const std::filesystem::path output = argv[2];
  shakemill::pack({.inputs = {argv[1]}, .archive = output / "archive"});

  for (const char* recipe : {"modern", "nz-1983", "as-is"}) {
    const std::filesystem::path run = output / recipe;
    const shakemill::ProcessSummary summary = shakemill::process(
        {.job = {.inputs = {output / "archive"}, .recipe = shakemill::load_recipe(recipe)},
         .run = run});
    std::cout << recipe << ": " << summary.ok << " channels\n";
    shakemill::export_run({.run = run, .kind = "spectra"}, run.string() + ".csv");
  }
  return 0;
} catch (const shakemill::Error& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
