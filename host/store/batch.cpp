#include "host/store/batch.hpp"

#include <mutex>
#include <optional>
#include <tuple>

#include "host/store/columns.hpp"

namespace shakemill::store {
namespace {

constexpr std::string_view batch_kind = "shakemill batch";
constexpr const char* replaces_name = "replaces/record_id";

struct SampleLists {
  explicit SampleLists(const FileReader& file)
      : first_channel(read_offsets(file, channel_offsets_name)),
        channels(first_channel.back()),
        counts(file, "samples/counts", channels),
        values(file, "samples/values", channels),
        times(file, "samples/times_s", channels),
        headers(file, "headers/text", channels),
        scales(read_numbers<double>(file, "samples/scale_cm_s2")) {
    if (scales.size() != channels) file.fail("samples/scale_cm_s2");
  }

  Offsets first_channel;
  std::size_t channels;
  ListsReader<std::int32_t> counts;
  ListsReader<double> values;
  ListsReader<double> times;
  ListsReader<char> headers;
  std::vector<double> scales;
};

}  // namespace

struct Batch::State {
  explicit State(const std::filesystem::path& path) : file(path, batch_kind) {}

  const SampleLists& lists() {
    const std::scoped_lock lock(opening);
    if (!opened) opened.emplace(file);
    return *opened;
  }

  FileReader file;
  ReplacedIds left_out;
  std::mutex opening;
  std::optional<SampleLists> opened;
};

Batch::Batch(const std::filesystem::path& path, ReplacedIds left_out)
    : state_(std::make_unique<State>(path)) {
  state_->left_out = std::move(left_out);
}

Batch::Batch(Batch&&) noexcept = default;
Batch::~Batch() = default;

std::size_t Batch::channels() const {
  return read_offsets(state_->file, channel_offsets_name).back();
}

Catalogue Batch::catalogue() const {
  // Were that list damaged, these records would be read beside those that they replace.
  std::ignore = replaces();
  Catalogue catalogue = read_catalogue(state_->file);
  catalogue.leave_out(state_->left_out);
  return catalogue;
}

std::vector<std::string> Batch::replaces() const { return read_texts(state_->file, replaces_name); }

std::vector<Record> Batch::read(const Catalogue& catalogue, std::span<const std::size_t> records,
                                bool with_headers) const {
  const SampleLists& lists = state_->lists();
  ChunkCache counts;
  ChunkCache values;
  ChunkCache times;
  ChunkCache headers;
  std::vector<Record> read;
  read.reserve(records.size());
  for (const std::size_t index : records) {
    Record& record = read.emplace_back();
    auto i = static_cast<std::size_t>(lists.first_channel.at(catalogue.stored_index.at(index)));
    for (const ChannelInfo& info : catalogue.record(index)) {
      Channel& channel = record.channels.emplace_back();
      channel.info = info;
      channel.samples = {lists.counts.read(i, counts), lists.values.read(i, values),
                         lists.scales[i], lists.times.read(i, times)};
      if (with_headers) {
        const std::vector<char> header = lists.headers.read(i, headers);
        channel.header.assign(header.begin(), header.end());
      }
      ++i;
    }
  }
  return read;
}

struct BatchWriter::State {
  explicit State(const std::filesystem::path& path) : file(path, batch_kind) {}

  FileWriter file;
  ListsWriter<std::int32_t> counts{file, "samples/counts", "scale_cm_s2"};
  ListsWriter<double> values{file, "samples/values", "scale_cm_s2"};
  ListsWriter<double> times{file, "samples/times_s", "s"};
  ListsWriter<char> headers{file, "headers/text", ""};
  std::vector<double> scales;
  Catalogue catalogue;
  std::vector<std::string> replaces;
};

BatchWriter::BatchWriter(const std::filesystem::path& path)
    : state_(std::make_unique<State>(path)) {}
BatchWriter::~BatchWriter() = default;

void BatchWriter::add(const Record& record) {
  State& state = *state_;
  for (const Channel& channel : record.channels) {
    state.counts.add(channel.samples.counts);
    state.values.add(channel.samples.values);
    state.times.add(channel.samples.times_s);
    state.headers.add(channel.header);
    state.scales.push_back(channel.samples.scale_cm_s2);
    state.catalogue.channels.emplace_back(channel.info).samples = channel.samples.size();
  }
  state.catalogue.first_channel.push_back(state.catalogue.channels.size());
}

void BatchWriter::replace(std::string record_id) {
  state_->replaces.push_back(std::move(record_id));
}

void BatchWriter::publish() {
  State& state = *state_;
  state.counts.finish();
  state.values.finish();
  state.times.finish();
  state.headers.finish();
  write_numbers(state.file, "samples/scale_cm_s2", state.scales, "cm/s2");
  write_catalogue(state.file, state.catalogue);
  write_texts(state.file, replaces_name, state.replaces);
  state.file.publish();
}

}  // namespace shakemill::store
