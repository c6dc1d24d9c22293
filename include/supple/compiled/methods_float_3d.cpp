// Running and training the named methods, in float and 3D.

#include "supple/compiled/prebuilt.ipp"

namespace supple {

SUPPLE_RUN_METHODS(float, 3)
SUPPLE_FOR_METHODS(detail::prepare_prebuilt, float, 3)
SUPPLE_FOR_METHODS(detail::train_prebuilt, float, 3)

}  // namespace supple
