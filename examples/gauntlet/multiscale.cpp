#include "gauntlet/play.hpp"

namespace supple::gauntlet {

Record run_multiscale(const Trial& trial) { return play_untrained<MultiscaleContact<float, 3>>(trial); }

}  // namespace supple::gauntlet
