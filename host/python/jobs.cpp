// The long calls, from files to files.

#include "host/python/binding.hpp"
#include "host/support/byte_size.hpp"
#include "shakemill/sweep.hpp"
#include "shakemill/verify.hpp"

namespace shakemill::python {
namespace {

using Paths = std::vector<std::filesystem::path>;
using Texts = std::vector<std::string>;

nb::dict to_dict(const ProcessSummary& summary) {
  nb::dict fields;
  fields["backend"] = summary.backend;
  fields["batches_computed"] = summary.batches_computed;
  fields["batches_reused"] = summary.batches_reused;
  fields["ok"] = summary.ok;
  fields["rejected"] = summary.rejected;
  fields["failed"] = summary.failed;
  fields["problems"] = to_list(summary.problems);
  return fields;
}

nb::dict pack_files(const Paths& inputs, const std::filesystem::path& archive,
                    std::size_t batch_channels, const ReadOptions& read, const Resources& resources,
                    nb::handle listener) {
  const PackOptions options{inputs, archive, batch_channels, read, resources};
  PackSummary summary;
  run_watched(listener, [&](const Control& control) { summary = pack(options, control); });
  nb::dict fields;
  fields["packed_files"] = summary.packed_files;
  fields["duplicate_files"] = summary.duplicate_files;
  fields["skipped_files"] = summary.skipped_files;
  fields["failed_files"] = summary.failed_files;
  fields["records"] = summary.records;
  fields["channels"] = summary.channels;
  fields["batches"] = summary.batches;
  fields["skipped"] = to_list(summary.skipped);
  fields["failed"] = to_list(summary.failed);
  return fields;
}

nb::dict process_job(const Job& job, const std::filesystem::path& run, Shard shard, bool overwrite,
                     nb::handle listener) {
  ProcessSummary summary;
  run_watched(listener, [&](const Control& control) {
    summary = process({job, run, shard, overwrite}, control);
  });
  return to_dict(summary);
}

/// (cases as (name, path), work, the summary's columns or None)
nb::tuple sweep_job(const Job& job, const std::string& recipe, const Texts& settings,
                    const std::vector<Variation>& variations, const std::filesystem::path& folder,
                    Shard shard, bool overwrite, nb::handle listener) {
  SweepSummary summary;
  run_watched(listener, [&](const Control& control) {
    summary = sweep({job, recipe, settings, variations, folder, shard, overwrite}, control);
  });
  nb::list cases;
  for (const NamedRun& run : summary.cases)
    cases.append(nb::make_tuple(to_str(run.name), run.path));
  nb::object columns = nb::none();
  if (summary.comparison) columns = to_columns(to_table(*summary.comparison));
  return nb::make_tuple(cases, to_dict(summary.work), columns);
}

/// (agrees, columns, problems)
nb::tuple verify_job(const Job& job, std::optional<std::size_t> sample_channels,
                     nb::handle listener) {
  Verification result;
  run_watched(listener,
              [&](const Control& control) { result = verify({job, sample_channels}, control); });
  return nb::make_tuple(result.agrees(), to_columns(to_table(result)), to_list(result.problems));
}

void bind_options(nb::module_& module) {
  nb::class_<Recipe>(module, "Recipe").def("toml", [](const Recipe& recipe) {
    return to_toml(recipe);
  });
  nb::class_<Shard>(module, "Shard").def(nb::init<std::size_t, std::size_t>());
  nb::class_<Variation>(module, "Variation").def(nb::init<std::string, Texts>());
  nb::class_<ReadOptions>(module, "ReadOptions").def(nb::init<std::string, double, Paths>());
  nb::class_<Selection>(module, "Selection")
      .def(nb::init<std::string, std::filesystem::path, std::filesystem::path>());
  nb::class_<Resources>(module, "Resources")
      .def(nb::init<std::string, std::vector<int>, std::size_t, std::uint64_t>());
  nb::class_<Job>(module, "Job")
      .def(nb::init<Paths, ReadOptions, Selection, Recipe, std::filesystem::path, Resources>());
}

}  // namespace

void bind_jobs(nb::module_& module) {
  bind_options(module);
  nb::list names;
  for (const BuiltInRecipe& recipe : built_in_recipes()) names.append(recipe.name);
  module.attr("built_in_recipes") = names;
  module.def("load_recipe", [](const std::filesystem::path& name, const Texts& settings) {
    return load_recipe(name.string(), settings);
  });
  module.def("parse_byte_size", [](const std::string& text) { return parse_byte_size(text); });
  module.def("pack", pack_files);
  module.def("process", process_job);
  module.def("sweep", sweep_job);
  module.def("verify", verify_job, nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace shakemill::python
