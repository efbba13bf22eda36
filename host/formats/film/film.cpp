#include "host/formats/film/film.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "host/formats/film/description.hpp"
#include "host/formats/reader.hpp"
#include "host/support/encoding.hpp"

namespace shakemill::formats {
namespace film {
namespace {

/// Reads each of a description's files once.
class CoordinateFiles {
 public:
  CoordinateFiles(const Description& film, const std::filesystem::path& folder, Collector& out)
      : film_(film), folder_(folder), out_(out) {}

  /// In cm, and in order. Throws Error that names the file.
  const Frames& read(const Files& files, bool marks = false) {
    if (const auto known = frames_.find(files); known != frames_.end() && !marks)
      return known->second;
    Frames frames;
    for (const std::string& file : files) frames.push_back(read_frame(file, marks));
    return marks ? marks_ = std::move(frames) : frames_[files] = std::move(frames);
  }

 private:
  Curve read_frame(const std::string& file, bool marks) {
    const std::string text = read_text_file(folder_ / file);
    out_.depend_on(text);
    try {
      Curve curve = read_coordinates(text, film_.layout, marks);
      for (double& x : curve.x) x *= film_.x_unit_cm;
      for (double& y : curve.y) y *= film_.y_unit_cm;
      put_in_order(curve);
      if (!marks && curve.x.size() < 2) throw Error("under two of its points are in order.");
      if (curve.garbled > 0) {
        curve.flags.insert("garbled-points");
        out_.skip(fmt::format("{} garbled point{} in {}", curve.garbled,
                              curve.garbled == 1 ? "" : "s", file));
      }
      return curve;
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", file, error.what()));
    }
  }

  const Description& film_;
  const std::filesystem::path& folder_;
  Collector& out_;
  std::map<Files, Frames> frames_;
  Frames marks_;
};

/// All curves change frames at one x, so that a frame's tilt cancels against its fixed trace.
std::vector<Placement> place_frames(const Description& film,
                                    std::span<const Frames* const> traces) {
  std::vector<Placement> placements{{{}, -HUGE_VAL}};
  for (std::size_t frame = 0; frame + 1 < traces.front()->size(); ++frame) {
    const Shift earlier = placements.back().shift;
    Shift shift = film.shifts.empty() ? find_shift(traces, frame) : film.shifts[frame];
    if (film.shifts.empty()) shift = {earlier.x_cm + shift.x_cm, earlier.y_cm + shift.y_cm};
    double end_cm = HUGE_VAL;
    double start_cm = -HUGE_VAL;
    for (const Frames* trace : traces) {
      end_cm = std::min(end_cm, (*trace)[frame].x.back() + earlier.x_cm);
      start_cm = std::max(start_cm, (*trace)[frame + 1].x.front() + shift.x_cm);
    }
    const double from_cm = (start_cm + end_cm) / 2;
    if (from_cm <= placements.back().from_x_cm) {
      throw Error(fmt::format("frame {} does not lie after the one before it.", frame + 2));
    }
    placements.push_back({shift, from_cm});
  }
  return placements;
}

void read_film(const Source& source, Collector& out) {
  const Description film = parse_description(source.bytes);
  if (source.folder.empty()) {
    throw Error("a film's coordinate files cannot be read inside a bundle. Unpack it first.");
  }
  CoordinateFiles files(film, source.folder, out);

  // A trace that cannot be read costs its own channel alone.
  std::vector<const Frames*> readable;
  std::map<std::size_t, std::string> faults;
  for (std::size_t i = 0; i < film.traces.size(); ++i) {
    try {
      files.read(film.traces[i].fixed);
      readable.push_back(&files.read(film.traces[i].files));
    } catch (const Error& error) {
      faults[i] = error.what();
    }
  }
  if (readable.empty()) throw Error(faults.begin()->second);
  const std::vector<Placement> placements = place_frames(film, readable);
  const Curve marks = join_marks(files.read(film.marks, true), placements);
  const Clock clock(marks, film.mark_interval_s, film.speed_cm_s);
  double first_cm = HUGE_VAL;
  for (const Frames* trace : readable) first_cm = std::min(first_cm, trace->front().x.front());
  std::set<std::string> common_flags = marks.flags;
  const double origin_s = clock.times_s({&first_cm, 1}, common_flags).front();

  for (std::size_t i = 0; i < film.traces.size(); ++i) {
    out.attempt([&] {
      if (faults.contains(i)) throw Error(faults[i]);
      const TraceDescription& described = film.traces[i];
      Curve trace = join_frames(files.read(described.files), placements);
      std::optional<Curve> fixed;
      if (!described.fixed.empty()) fixed = join_frames(files.read(described.fixed), placements);
      Channel channel{described.info,
                      scale_trace(trace, fixed, clock, origin_s, described.sensitivity_cm_g),
                      std::string(source.bytes)};
      trace.flags.insert(common_flags.begin(), common_flags.end());
      channel.info.flags.assign(trace.flags.begin(), trace.flags.end());
      out.add(std::move(channel));
    });
  }
}

}  // namespace
}  // namespace film

extern const Reader film_reader{"film", Content::text, film::is_description, film::read_film};

std::vector<std::filesystem::path> film_coordinate_files(const std::filesystem::path& description) {
  constexpr std::uintmax_t largest_description = 1U << 20U;
  std::vector<std::filesystem::path> files;
  if (std::error_code unknown;
      std::filesystem::file_size(description, unknown) > largest_description) {
    return files;
  }
  try {
    const std::string text = read_text_file(description);
    if (!film::is_description(text)) return files;
    for (const std::string& name : film::named_files(text)) {
      files.push_back((description.parent_path() / name).lexically_normal());
    }
  } catch (const Error&) {
    return {};  // Whoever reads the description itself reports why it cannot be read.
  }
  return files;
}

}  // namespace shakemill::formats
