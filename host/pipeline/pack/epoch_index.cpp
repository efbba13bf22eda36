#include "host/pipeline/pack/epoch_index.hpp"

#include <utility>

#include "host/pipeline/pack/spooled.hpp"
#include "host/store/seal.hpp"
#include "host/support/encoding.hpp"

namespace shakemill::packing {
namespace {

/// Scopes of files end in a separator or are empty, so none is spelt like this.
constexpr const char* option_scope = "--inventory";

/// "a/b.zip!c" gives "a/b.zip!", "a/" and "".
std::vector<std::string> scopes_around(const std::string& source) {
  std::vector<std::string> scopes;
  for (std::size_t end = source.size(); end > 0; --end) {
    if (source[end - 1] == '/' || source[end - 1] == '!') scopes.push_back(source.substr(0, end));
  }
  scopes.emplace_back();
  return scopes;
}

}  // namespace

void EpochIndex::add(std::vector<formats::ChannelEpoch> epochs, Origin origin) {
  for (formats::ChannelEpoch& epoch : epochs) {
    // Without its file's name, so that the many copies of one epoch are listed once in a scope.
    const std::string source = to_valid_utf8(std::exchange(epoch.info.source, {}));
    std::string bytes;
    append_epoch(bytes, epoch);
    const std::string digest = store::hash_of(bytes);
    const Extent extent = work_.spool.append(bytes);
    const auto lock = work_.index.lock();
    for (const std::string& scope :
         origin == Origin::found ? scopes_around(source) : std::vector<std::string>{option_scope}) {
      work_.index.run(
          "INSERT INTO epoch VALUES(?, ?, ?, ?, ?, ?) ON CONFLICT(code, scope, digest) "
          "DO UPDATE SET source = min(source, excluded.source)",
          {formats::seed_code(epoch.info), scope, digest, source, extent.offset, extent.size});
    }
  }
}

std::vector<formats::ChannelEpoch> EpochIndex::epochs(const ChannelInfo& channel,
                                                      const std::string& source) const {
  std::vector<std::string> scopes = scopes_around(to_valid_utf8(source));
  scopes.insert(scopes.begin(), option_scope);
  const std::string code = formats::seed_code(channel);
  std::vector<formats::ChannelEpoch> epochs;
  bool covered = false;
  const auto lock = work_.index.lock();
  for (std::size_t i = 0; i < scopes.size() && !covered; ++i) {
    tables::Statement& rows = work_.index.query(
        "SELECT source, offset, size FROM epoch WHERE code = ? AND scope = ? ORDER BY digest",
        {code, scopes[i]});
    while (rows.step()) {
      formats::ChannelEpoch epoch =
          spooled_epoch(work_.spool.read({rows.integer(1), rows.integer(2)}));
      epoch.info.source = rows.text(0);
      // Distance 1 is left for the StationXML that a file itself carries.
      epoch.distance = i == 0 ? 0 : static_cast<int>(i) + 1;
      covered |= epoch.obstacle.empty() && channel.start_time && epoch.covers(*channel.start_time);
      epochs.push_back(std::move(epoch));
    }
  }
  return epochs;
}

}  // namespace shakemill::packing
