#include "host/formats/seismic/response.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/formats/seismic/xml.hpp"
#include "host/formats/units.hpp"
#include "host/support/text.hpp"
#include "kernels/plan.hpp"

namespace shakemill::formats {
namespace response_parts {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double gain_tolerance = 0.05;

using Root = std::complex<double>;

/// prod(s - zero) / prod(s - pole), in rad/s.
struct Roots {
  std::vector<Root> poles;
  std::vector<Root> zeros;

  [[nodiscard]] Root at(double frequency_hz) const {
    const Root s(0, two_pi * frequency_hz);
    Root value = 1;
    for (std::size_t i = 0; i < std::max(poles.size(), zeros.size()); ++i) {
      if (i < zeros.size()) value *= s - zeros[i];
      if (i < poles.size()) value /= s - poles[i];
    }
    return value;
  }
};

/// Counts per input unit.
struct Sensitivity {
  double value = missing;
  double frequency_hz = missing;
  std::string input_unit;
  std::string output_unit;
};

/// The analogue stages together. Digital ones are flat in the band that is used.
struct Stages {
  Roots roots;
  Sensitivity product;
  bool misnormalised = false;
  bool doubtful = false;  ///< Roots in the wrong unit, or a sign that may be counted twice.
};

bool near_one(double ratio) { return std::abs(ratio - 1) <= gain_tolerance; }

std::vector<Root> read_roots(pugi::xml_node filter, const char* name, double to_rad_s) {
  std::vector<Root> roots;
  for (const pugi::xml_node root : filter.children(name)) {
    roots.push_back(to_rad_s * Root(xml_number(root, "Real"), xml_number(root, "Imaginary")));
  }
  return roots;
}

void add_poles_and_zeros(pugi::xml_node filter, Stages& stages) {
  const std::string type = lower(xml_text(filter, "PzTransferFunctionType"));
  if (type.starts_with("digital")) return;
  const bool in_hz = type.find("hertz") != std::string::npos;
  const auto roots_in = [filter](bool hz) {
    return Roots{read_roots(filter, "Pole", hz ? two_pi : 1),
                 read_roots(filter, "Zero", hz ? two_pi : 1)};
  };
  const Roots roots = roots_in(in_hz);
  const double a0 = xml_number(filter, "NormalizationFactor");
  const double excess =
      static_cast<double>(roots.poles.size()) - static_cast<double>(roots.zeros.size());
  const double hz_factor = std::pow(two_pi, excess);
  const auto modulus = [&](bool hz) {
    const Root shape = roots_in(hz).at(xml_number(filter, "NormalizationFrequency"));
    return std::abs(a0 * (hz ? hz_factor : 1) * shape);
  };
  const double stated = modulus(in_hz);
  if (!near_one(stated) && !(roots.poles.empty() && roots.zeros.empty())) {
    stages.misnormalised = true;
    // Each of these shows that hertz and rad/s were confused, but not where.
    stages.doubtful |=
        near_one(modulus(!in_hz)) || near_one(stated * hz_factor) || near_one(stated / hz_factor);
  }
  stages.doubtful |= a0 < 0 || !type.starts_with("laplace");
  stages.roots.poles.insert(stages.roots.poles.end(), roots.poles.begin(), roots.poles.end());
  stages.roots.zeros.insert(stages.roots.zeros.end(), roots.zeros.begin(), roots.zeros.end());
}

Stages read_stages(pugi::xml_node response) {
  Stages stages;
  Sensitivity& product = stages.product;
  for (const pugi::xml_node stage : response.children("Stage")) {
    const double gain = xml_number(stage, "StageGain/Value");
    const bool first = stage == response.child("Stage");
    product.value = first ? gain : product.value * gain;
    if (first) product.frequency_hz = xml_number(stage, "StageGain/Frequency");
    for (const pugi::xml_node filter : stage.children()) {
      if (first && filter.child("InputUnits")) {
        product.input_unit = xml_text(filter, "InputUnits/Name");
      }
      if (filter.child("OutputUnits")) product.output_unit = xml_text(filter, "OutputUnits/Name");
    }
    if (stage.child("PolesZeros")) add_poles_and_zeros(stage.child("PolesZeros"), stages);
  }
  return stages;
}

bool is_counts(std::string_view unit) { return contains_ignoring_case(unit, "count"); }

bool stages_contradict(const Sensitivity& product, const Sensitivity& total, Unit unit) {
  const Unit staged = parse_unit(product.input_unit).value_or(unit);
  if (staged.quantity != unit.quantity) return true;
  const double ratio = (product.value / staged.scale) / (total.value / unit.scale);
  return !std::isnan(ratio) && !near_one(ratio);
}

/// Some networks give an accelerometer's response to velocity or displacement. Then it has a zero
/// at the origin for each differentiation, and none is left in the response to acceleration.
bool restate_as_acceleration(Quantity quantity, Sensitivity& total, Roots& roots) {
  const int order = quantity == Quantity::displacement ? 2 : 1;
  if (std::count(roots.zeros.begin(), roots.zeros.end(), Root{}) != order) return false;
  std::erase(roots.zeros, Root{});
  total.value /= std::pow(two_pi * total.frequency_hz, order);
  // A seismometer has the same zeros, but with them removed it is nowhere near flat.
  return total.frequency_hz > 0 && near_one(std::abs(roots.at(0.1) / roots.at(2)));
}

/// Normalises at the sensitivity's frequency, so that the sensitivity is applied exactly once.
bool set_shape(const Stages& stages, double frequency_hz, Instrument& instrument) {
  const Roots& roots = stages.roots;
  if (roots.poles.empty() && roots.zeros.empty()) return true;
  const Root reference = roots.at(frequency_hz);
  const bool stable = std::ranges::all_of(roots.poles, [](Root pole) { return pole.real() < 0; });
  if (stages.doubtful || !stable || roots.poles.size() > kernels::max_poles ||
      roots.zeros.size() > roots.poles.size() || !(reference.real() > 0) ||
      !std::isnormal(1 / std::abs(reference))) {
    return false;
  }
  instrument.poles_rad_s = roots.poles;
  instrument.zeros_rad_s = roots.zeros;
  instrument.gain = 1 / std::abs(reference);
  return true;
}

/// The overall sensitivity, or else the stages' product.
Sensitivity total_of(pugi::xml_node response, const Stages& stages, ChannelInfo& info) {
  const pugi::xml_node stated = response.child("InstrumentSensitivity");
  if (!stated && is_counts(stages.product.output_unit)) {
    info.flags.emplace_back("sensitivity-from-stages");
    return stages.product;
  }
  return {xml_number(stated, "Value"), xml_number(stated, "Frequency"),
          xml_text(stated, "InputUnits/Name"), xml_text(stated, "OutputUnits/Name")};
}

/// Sets the scale and the instrument, or says why not.
std::string calibrate(pugi::xml_node response, ChannelEpoch& epoch) {
  ChannelInfo& info = epoch.info;
  Stages stages = read_stages(response);
  Sensitivity total = total_of(response, stages, info);
  if (!std::isnormal(total.value)) return "no usable sensitivity";

  const bool named_accelerometer = info.channel.size() == 3 && info.channel[1] == 'N';
  const std::optional<Unit> unit = parse_unit(total.input_unit);
  if (!unit || (unit->quantity != Quantity::acceleration && !named_accelerometer)) {
    epoch.other_sensor = !named_accelerometer;
    return "a sensitivity per " + in_quotes(total.input_unit) + ", which is not an acceleration";
  }
  if (!is_counts(total.output_unit) && !total.output_unit.empty() &&
      !equals_ignoring_case(total.output_unit, "none")) {
    return "a sensitivity in " + in_quotes(total.output_unit) + " instead of counts";
  }
  const bool contradicted = stages_contradict(stages.product, total, *unit);
  if (unit->quantity != Quantity::acceleration) {
    if (contradicted || !restate_as_acceleration(unit->quantity, total, stages.roots)) {
      return "a sensitivity per " + in_quotes(total.input_unit) + " for an accelerometer";
    }
    info.flags.emplace_back("response-restated");
  }
  epoch.scale_cm_s2 = unit->scale / total.value;
  if (contradicted) info.flags.emplace_back("stage-gains");
  if (stages.misnormalised) info.flags.emplace_back("response-normalisation");
  if (contradicted || !set_shape(stages, total.frequency_hz, info.instrument)) {
    info.flags.emplace_back("sensitivity-only");
  }
  return {};
}

}  // namespace response_parts

void read_response(pugi::xml_node response, ChannelEpoch& epoch) {
  const std::string found = response_parts::calibrate(response, epoch);
  if (!found.empty()) epoch.obstacle = "its StationXML gives " + found;
}

}  // namespace shakemill::formats
