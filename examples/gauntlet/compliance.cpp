#include "gauntlet/play.hpp"

namespace supple::gauntlet {

Record run_compliance(const Trial& trial) { return play_untrained<CompliantContact<float, 3>>(trial); }

}  // namespace supple::gauntlet
