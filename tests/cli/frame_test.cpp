#include <iostream>
#include <sstream>

#include "host/cli/commands.hpp"
#include "host/cli/frame/shared_options.hpp"
#include "host/cli/frame/signals.hpp"
#include "host/support/byte_size.hpp"
#include "shakemill/error.hpp"
#include "tests/support/catch.hpp"

namespace shakemill::cli {
namespace {

using Arguments = std::vector<std::string>;

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

Outcome outcome_of(const Program& program, const Arguments& arguments) {
  const std::ostringstream out;
  const std::ostringstream err;
  std::streambuf* const real_out = std::cout.rdbuf(out.rdbuf());
  std::streambuf* const real_err = std::cerr.rdbuf(err.rdbuf());
  const int status = run_program(program, arguments);
  std::cout.rdbuf(real_out);
  std::cerr.rdbuf(real_err);
  return {status, out.str(), err.str()};
}

using Body = std::function<Exit(Console&, const Job&, Shard)>;

/// Takes all of a job's options, and hands them to a test.
class Probe : public Command {
 public:
  explicit Probe(Body body) : body_(std::move(body)) {}
  [[nodiscard]] About about() const override { return {.name = "probe", .resumes = true}; }
  void declare(Options& options) override {
    job_.declare(options);
    add_shard(options, shard_);
  }
  Exit run(Console& console) override { return body_(console, job_.job(console), shard_); }

 private:
  Body body_;
  JobOptions job_;
  Shard shard_;
};

Outcome probe(Arguments arguments, Body body) {
  Program program{.name = "test"};
  program.commands.push_back(std::make_unique<Probe>(std::move(body)));
  arguments.insert(arguments.begin(), "probe");
  return outcome_of(program, arguments);
}

TEST_CASE("Every command has help with an example") {
  for (const auto& command : shakemill_program().commands) {
    const std::string name = command->about().name;
    const Outcome help = outcome_of(shakemill_program(), {name, "--help"});
    CHECK(help.status == 0);
    CHECK_THAT(help.out, mentions(":\n  shakemill " + name));
    CHECK_THAT(outcome_of(shakemill_program(), {"--help"}).out, mentions("\n  " + name + " "));
  }
}

TEST_CASE("A job's options reach the job") {
  Job job;
  Shard shard;
  const Outcome outcome = probe({"a", "--highpass", ".2", "--set", "spectra.periods=[1,2]", "b",
                                 "--recipe=nz-1983", "--memory", "1.5G", "--devices", "0,2",
                                 "--shard", "1/3", "--where", "-magnitude < -5", "--", "-c"},
                                [&](Console&, const Job& given_job, Shard given_shard) {
                                  job = given_job;
                                  shard = given_shard;
                                  return Exit::problems;
                                });
  CAPTURE(outcome.err);
  CHECK(outcome.status == 1);
  CHECK(job.inputs == std::vector<std::filesystem::path>{"a", "b", "-c"});
  CHECK(job.recipe.filter.shape == FilterShape::cosine);
  CHECK(job.recipe.filter.highpass.pass_hz == 0.2);
  CHECK(job.recipe.spectra.periods_s == std::vector<double>{1, 2});
  CHECK(job.resources.memory_bytes == 3U << 29U);
  CHECK(job.resources.devices == std::vector{0, 2});
  CHECK(job.selection.where == "-magnitude < -5");
  CHECK((shard.index == 1 && shard.count == 3));
}

TEST_CASE("A wrong command line is refused before any work") {
  const auto [arguments, message] = GENERATE(table<Arguments, std::string>({
      {Arguments{}, "is required"},
      {Arguments{"a", "--hipass", "1"}, "'--highpass'?"},
      {Arguments{"a", "--threads"}, "--threads needs a value"},
      {Arguments{"a", "--threads", "-1"}, "whole number"},
      {Arguments{"a", "--where", "x", "--where", "y"}, "more than once"},
      {Arguments{"a", "--shard", "4/4"}, "the last is 3/4"},
      {Arguments{"a", "--memory", "4"}, "too little"},
      {Arguments{"a", "--backend", "gpu"}, "'cuda'?"},
      {Arguments{"a", "--dt", "nan"}, "not a number"},
      {Arguments{"a", "--highpass", "5", "--lowpass", "2"}, "crossed"},
  }));
  const Outcome outcome = probe(arguments, [](auto&&...) { return Exit::done; });
  CHECK(outcome.status == 2);
  CHECK(outcome.out.empty());
  CHECK_THAT(outcome.err, mentions(message));
}

TEST_CASE("Corners that no filter will use bring a warning") {
  CHECK_THAT(probe({"a", "-q", "--recipe", "as-is", "--highpass", "1"},
                   [](auto&&...) { return Exit::done; })
                 .err,
             mentions("corners are ignored"));
}

TEST_CASE("Quiet hides notes but no problem and names cannot steer the terminal") {
  const Outcome outcome = probe({"a", "--quiet"}, [](Console& console, auto&&...) {
    console.control().progress({"pack", "files", 1, 1});
    console.note("a summary");
    console.warn("failed", std::vector<Problem>{{"x\x1b[2J", "empty"}});
    return Exit::problems;
  });
  CHECK(outcome.err == "failed: x\\x1b[2J: empty\n");
}

TEST_CASE("A signal stops the command with advice") {
  const int signal = GENERATE(SIGINT, SIGTERM);
  const Outcome outcome = probe({"a"}, [signal](Console& console, auto&&...) {
    if (console.control().stop_requested()) return Exit::done;
    std::raise(signal);
    if (console.control().stop_requested()) throw Interrupted("stopped");
    return Exit::done;
  });
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, mentions("same command again"));
}

TEST_CASE("The rate leaves out work that was reused") {
  ProgressMeter meter(false);
  CHECK_FALSE(meter.update({"process", "channels", 1000, 9000}, 5));
  CHECK_FALSE(meter.update({"process", "channels", 1100, 9000}, 6));
  CHECK(meter.update({"process", "channels", 3000, 9000}, 25));
  CHECK(meter.log_line() ==
        "process: 3,000 of 9,000 channels (33 %), 100 channels/s, 1 min 00 s left");
  CHECK(meter.bar(80) == "process [####----------] 3,000/9,000, 100 channels/s, 1 min 00 s left");
  CHECK(meter.bar(30).size() < 30);
  CHECK(meter.update({"process", "channels", 9000, 9000}, 26));
  CHECK_FALSE(meter.update({"process", "channels", 9000, 9000}, 27));
}

TEST_CASE("Sizes are read as people write them") {
  for (const char* size : {"512M", "512 mb", "0.5GiB", "536870912"}) {
    CHECK(parse_byte_size(size) == 1U << 29U);
  }
  for (const char* size : {"", "G", "-1G", "1X", "nan", "1e30T", "1Gx"}) {
    CHECK_THROWS(parse_byte_size(size));
  }
}

}  // namespace
}  // namespace shakemill::cli
