#include "host/formats/text/volume.hpp"

#include <cmath>
#include <utility>

#include "host/formats/text/fields.hpp"
#include "host/formats/units.hpp"
#include "host/support/text.hpp"

namespace shakemill::formats {
namespace volume {
namespace {

bool opens_corrected(std::string_view text) {
  return starts_with_ignoring_case(text, "Corrected accelerogram");
}

bool opens_uncorrected(std::string_view text) {
  return starts_with_ignoring_case(text, "Uncorrected accelerogram") ||
         (starts_with_ignoring_case(text, "FILE") &&
          contains_ignoring_case(line_of(text, 1), "OF UNCORRECTED"));
}

/// Old files round the period to three decimals among the reals, and give four in the text.
void set_instrument(const VolumeHeader& header, Instrument& instrument) {
  const std::string_view period = after(header.line(10), "PERIOD");
  const double text_s = first_number(period);
  const double real_s = header.reals(1);
  const bool real_is_rounded = std::abs(real_s * 1000 - std::round(real_s * 1000)) < 1e-6;
  const bool text_is_finer = real_is_rounded && text_s > 0 && rounding_of(period) < 1e-4;
  instrument.frequency_hz = 1 / (text_is_finer || !(real_s > 0) ? text_s : real_s);
  instrument.damping =
      header.reals(2) > 0 ? header.reals(2) : number_after(header.line(10), "DAMPING");
}

void set_processing(const VolumeHeader& header, ChannelInfo& info) {
  // Either the two corners of a Butterworth filter, or the four ends of two ramps.
  const std::string_view filter = header.text.with("FILTERED");
  const std::string_view corners = after(filter, "dB");
  const std::vector<double> edges_hz = unsigned_numbers(corners.empty() ? filter : corners);
  if (edges_hz.size() == 2 || edges_hz.size() == 4) {
    info.agency_highpass_hz = edges_hz[edges_hz.size() / 2 - 1];
    info.agency_lowpass_hz = edges_hz[edges_hz.size() / 2];
  }
  const std::string_view initial = header.text.with("INITIAL VELOCITY");
  info.initial_velocity_cm_s = number_after(initial, "=");
  info.initial_displacement_cm = number_after(after(initial, "INITIAL DISP"), "=");
}

/// Gives the peak's rounding.
double set_header_peak(const VolumeHeader& header, ChannelInfo& info) {
  const std::string_view peak = header.corrected ? after(header.text.with("PEAK ACCEL"), "=")
                                                 : after(after(header.line(12), "MAX"), "=");
  const double unit_cm_s2 = header.corrected ? 1 : standard_gravity_cm_s2;
  const double rounding = rounding_of(peak);
  const bool real_is_finer = !header.corrected && header.reals(7) != 0 &&
                             std::abs(header.reals(7) - first_number(peak)) <= 2 * rounding;
  info.header_peak_cm_s2 = unit_cm_s2 * (real_is_finer ? header.reals(7) : first_number(peak));
  return unit_cm_s2 * rounding;
}

/// The unit that ends a sentence such as "UNITS OF UNCOR ACCEL ARE SEC AND G/10.  MAX = ...".
std::optional<double> stated_unit_cm_s2(std::string_view sentence) {
  for (std::string_view word : words(before(before(sentence, "MAX"), "Format"))) {
    while (word.ends_with(',') || word.ends_with(';')) word.remove_suffix(1);
    const auto unit = parse_unit(word);
    if (unit && unit->quantity == Quantity::acceleration) return unit->scale;
  }
  return std::nullopt;
}

double unit_cm_s2(const VolumeHeader& header, std::string_view opening) {
  if (const auto unit = stated_unit_cm_s2(opening)) return *unit;
  if (header.corrected && !contains_ignoring_case(opening, "UNITS")) return 1;
  const std::string_view sentence = header.corrected ? opening : header.line(12);
  if (const auto unit = stated_unit_cm_s2(sentence)) return *unit;
  throw Error("no unit of acceleration is named in " + in_quotes(sentence) + ". Check the header.");
}

Layout block_layout(const VolumeHeader& header, std::string_view opening) {
  return fortran_layout(after(opening, "(")).value_or(Layout{8, header.corrected ? 10U : 9U});
}

/// "13400 Accelerogram points at 200 pts/sec" or "2000 POINTS OF ACCEL DATA EQUALLY SPACED AT
/// .020".
bool opens_block(std::string_view line) {
  return !std::isnan(first_number(line)) && contains_ignoring_case(line, "points");
}

/// The opening line gives the step to three decimals only, which would make 0.0025 s 0.003 s.
double step_s(const VolumeHeader& header, std::string_view opening) {
  const std::string_view stated = after(opening, " at ");
  const double number = first_number(stated);
  if (contains_ignoring_case(opening, "pts/sec")) return number == 0 ? 0 : 1 / number;
  const double finer_s =
      header.corrected ? header.reals(61) : 1 / number_after(header.line(11), " at ");
  const bool agrees = number > 0 && std::abs(finer_s - number) <= 1.001 * rounding_of(stated);
  return agrees && (!header.corrected || rounding_of(stated) > 4e-4) ? finer_s : number;
}

void read_even_samples(Lines& lines, const VolumeHeader& header, Channel& channel) {
  const std::string_view opening = lines.next();
  if (!opens_block(opening) || !contains_ignoring_case(opening, "acc")) {
    lines.fail("expected the line that opens the acceleration, but found " + in_quotes(opening) +
               ". The file is damaged or cut off; fetch it again.");
  }
  channel.header.append(opening) += '\n';
  channel.info.dt_s = step_s(header, opening);
  channel.samples.scale_cm_s2 = unit_cm_s2(header, opening);
  const std::size_t count = sample_count(lines, first_number(opening));
  std::vector<double> values = read_block(lines, count, block_layout(header, opening));
  drop_surplus(lines, count, values, channel.info);
  set_values(channel.samples, std::move(values));
}

void read_pairs(Lines& lines, const VolumeHeader& header, Channel& channel) {
  constexpr Layout pairs{10, 7};
  channel.samples.scale_cm_s2 = unit_cm_s2(header, "");
  const double stated = first_known({number_after(header.line(11), "POINTS"), header.integers(28)});
  const std::size_t count = 2 * sample_count(lines, stated);
  // USC leaves the first column blank.
  const std::size_t indent = lines.peek().size() % pairs.width == 1 ? 1 : 0;
  std::vector<double> numbers = read_block(lines, count, {pairs.per_line, pairs.width, indent});
  drop_surplus(lines, count, numbers, channel.info);
  set_pairs(channel.samples, numbers);
}

/// Passes over velocity and displacement, to see that the channel is whole.
void check_ending(Lines& lines, const VolumeHeader& header, bool needs_end_mark) {
  while (lines.skip_blank() && opens_block(lines.peek())) {
    const std::string_view opening = lines.next();
    skip_block(lines, sample_count(lines, first_number(opening)), block_layout(header, opening));
  }
  if (needs_end_mark && !trim(lines.peek()).starts_with("/&")) {
    lines.fail("the file is cut off before the channel's closing \"/&\". Fetch it again.");
  }
  require_no_more_data(lines);
}

}  // namespace
}  // namespace volume

VolumeHeader::VolumeHeader(Lines& lines)
    : corrected(volume::opens_corrected(lines.rest())),
      text(lines, corrected ? 25 : 13, looks_numeric),
      integers(lines, 100, {16, 5}),
      reals(lines, corrected ? 100 : 50, {8, 10}) {
  integers.set_null(-999);
  reals.set_null(-999);
}

void read_volume(const Source& source, const VolumeDialect& dialect, Collector& out) {
  const bool corrected = volume::opens_corrected(source.bytes);
  std::vector<Lines> sections =
      Lines(source).sections(corrected ? volume::opens_corrected : volume::opens_uncorrected);
  for (Lines& lines : sections) {
    std::optional<VolumeHeader> whole_header;
    out.attempt([&] {
      const Lines start = lines;
      const VolumeHeader header(lines);
      header.text.expect(corrected ? 11 : 10, "PERIOD");
      Channel channel{.header = lines.since(start)};
      channel.info.level = corrected ? Level::corrected : Level::uncorrected;
      volume::set_instrument(header, channel.info.instrument);
      if (corrected) volume::set_processing(header, channel.info);
      const double peak_rounding_cm_s2 = volume::set_header_peak(header, channel.info);
      dialect.describe(header, channel.info);

      lines.skip_blank();
      const bool even = corrected || volume::opens_block(lines.peek());
      (even ? volume::read_even_samples : volume::read_pairs)(lines, header, channel);
      out.add(std::move(channel), peak_rounding_cm_s2);
      whole_header = header;
    });
    if (!whole_header) continue;
    const bool last = &lines == &sections.back();
    out.check([&] {
      volume::check_ending(lines, *whole_header, last && dialect.has_end_marks);
      if (last && dialect.has_end_marks) {
        require_last_channel(lines, sections.size(), whole_header->integers.whole(1),
                             whole_header->integers.whole(4));
      }
    });
  }
}

}  // namespace shakemill::formats
