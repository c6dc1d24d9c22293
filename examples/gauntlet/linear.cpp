#include "gauntlet/play.hpp"

namespace supple::gauntlet {

Record run_linear(const Trial& trial) { return play_untrained<LinearSubspace<float, 3>>(trial); }

}  // namespace supple::gauntlet
