#include "kit/models.hpp"

namespace kit {

template struct Kit<supple::Sphere<float, 3>>;

}  // namespace kit
