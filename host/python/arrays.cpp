// Records in memory.

#include <cmath>

#include "host/formats/units.hpp"
#include "host/python/binding.hpp"
#include "host/support/derived.hpp"
#include "shakemill/engine.hpp"

namespace shakemill::python {
namespace {

using SampleArray = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void add_channel(Record& record, const SampleArray& samples, const std::string& units, double dt_s,
                 const std::string& name, std::optional<UtcTime> start_time, double azimuth_deg,
                 bool vertical, double magnitude, double frequency_hz, double damping) {
  Channel channel{.info = {.channel_id = name,
                           .azimuth_deg = azimuth_deg,
                           .start_time = start_time,
                           .samples = samples.size(),
                           .dt_s = dt_s,
                           .instrument = {frequency_hz, damping},
                           .event = {.magnitude = magnitude}},
                  .samples = {.values = {samples.data(), samples.data() + samples.size()},
                              .scale_cm_s2 = formats::acceleration_unit_cm_s2(units)}};
  if (!std::isnan(azimuth_deg)) channel.info.direction = Direction::horizontal;
  if (vertical) channel.info.direction = Direction::up;
  record.channels.push_back(std::move(channel));
}

/// [SD, SV, SA, PSV, PSA][damping][period], in one array since each costs Python time.
std::vector<double> all_spectra(const ChannelResult& result, const std::vector<double>& periods_s) {
  const ResponseSpectra& spectra = result.spectra;
  const std::size_t count = spectra.sd_cm.size();
  std::vector<double> all(5 * count);
  for (std::size_t i = 0; i < count; ++i) {
    const double period_s = periods_s[i % periods_s.size()];
    all[i] = spectra.sd_cm[i];
    all[count + i] = spectra.sv_cm_s[i];
    all[2 * count + i] = spectra.sa_cm_s2[i];
    all[3 * count + i] = pseudo_velocity_cm_s(all[i], period_s);
    all[4 * count + i] = pseudo_acceleration_cm_s2(all[i], period_s, result.measures.pga_cm_s2);
  }
  return all;
}

/// [RotD0, RotD50, RotD100][damping][period]
std::vector<double> rotated_psa(const PairResult& pair, const std::vector<double>& periods_s) {
  std::vector<double> all;
  for (const auto percentile : {&RotD::rotd0, &RotD::rotd50, &RotD::rotd100}) {
    for (std::size_t i = 0; i < pair.sd_cm.size(); ++i) {
      all.push_back(pseudo_acceleration_cm_s2(
          pair.sd_cm[i].*percentile, periods_s[i % periods_s.size()], pair.pga_cm_s2.*percentile));
    }
  }
  return all;
}

/// The fields of the class Motion.
nb::dict take_motion(ChannelResult& result) {
  nb::dict motion;
  motion["start_s"] = result.series.start_s;
  motion["dt_s"] = result.series.dt_s;
  motion["acc_cm_s2"] = to_array(std::move(result.series.acc_cm_s2));
  motion["vel_cm_s"] = to_array(std::move(result.series.vel_cm_s));
  motion["dis_cm"] = to_array(std::move(result.series.dis_cm));
  motion["highpass_hz"] = result.corners.highpass_hz;
  motion["lowpass_hz"] = result.corners.lowpass_hz;
  motion["pga_cm_s2"] = result.measures.pga_cm_s2;
  motion["pgv_cm_s"] = result.measures.pgv_cm_s;
  motion["pgd_cm"] = result.measures.pgd_cm;
  motion["flags"] = result.flags;
  return motion;
}

nb::tuple to_tuple(const RotD& peak) {
  return nb::make_tuple(peak.rotd0, peak.rotd50, peak.rotd100);
}

nb::dict process_record(const Engine& engine, const Record& record) {
  RecordResult result;
  {
    const nb::gil_scoped_release released;
    result = std::move(engine.process({&record, 1}).front());
  }
  const std::vector<double>& periods_s = engine.axes().periods_s;
  nb::list channels;
  for (ChannelResult& channel : result.channels) {
    nb::dict fields;
    fields["reason"] = to_str(channel.status == Status::ok ? "" : channel.reason);
    fields["spectra"] = to_array(all_spectra(channel, periods_s));
    if (!channel.series.acc_cm_s2.empty()) fields["motion"] = take_motion(channel);
    channels.append(fields);
  }
  nb::dict fields;
  fields["channels"] = channels;
  fields["pair_reason"] = to_str(result.pair_reason);
  if (const std::optional<PairResult>& pair = result.pair) {
    fields["rotd_psa"] = to_array(rotated_psa(*pair, periods_s));
    fields["rotd_peaks"] =
        nb::make_tuple(to_tuple(pair->pga_cm_s2), to_tuple(pair->pgv_cm_s), to_tuple(pair->pgd_cm));
  }
  return fields;
}

}  // namespace

void bind_arrays(nb::module_& module) {
  nb::class_<Record>(module, "Record")
      .def(nb::init<>())
      .def("add", add_channel, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
           nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg());
  nb::class_<Engine>(module, "Engine")
      .def("__init__",
           [](Engine* self, const Recipe& recipe, const std::string& backend) {
             new (self) Engine(recipe, {.backend = backend});
           })
      .def("periods_s", [](const Engine& engine) { return to_array(engine.axes().periods_s); })
      .def("process", process_record);
}

}  // namespace shakemill::python
