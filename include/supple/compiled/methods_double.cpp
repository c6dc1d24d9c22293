// Running the named methods in double. Training them is left to the program that does so.

#include "supple/compiled/prebuilt.ipp"

namespace supple {

SUPPLE_RUN_METHODS(double, 2)
SUPPLE_RUN_METHODS(double, 3)

}  // namespace supple
