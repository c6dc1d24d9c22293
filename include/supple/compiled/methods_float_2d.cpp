// Running and training the named methods, in float and 2D.

#include "supple/compiled/prebuilt.ipp"

namespace supple {

SUPPLE_RUN_METHODS(float, 2)
SUPPLE_FOR_METHODS(detail::prepare_prebuilt, float, 2)
SUPPLE_FOR_METHODS(detail::train_prebuilt, float, 2)

}  // namespace supple
