#include "gauntlet/play.hpp"

namespace supple::gauntlet {

Record run_full(const Trial& trial) { return play_untrained<FullFem<float, 3>>(trial); }

}  // namespace supple::gauntlet
