#include "kit/models.hpp"

namespace kit {

template struct Kit<supple::GridSdf<float, 2>>;

}  // namespace kit
