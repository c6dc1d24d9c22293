#include "gauntlet/play.hpp"

namespace supple::gauntlet {

Record run_modal(const Trial& trial) { return play_untrained<ModalSubspace<float, 3>>(trial); }

}  // namespace supple::gauntlet
