#pragma once

// The simulated methods, their training and their files. Mesh files (supple/io/) and the geometric deformer
// (supple/deformer/methods.hpp) are included apart, so that a program compiles only what it uses.

#include "supple/collider/one_of.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/methods.hpp"
#include "supple/train/evaluation.hpp"
#include "supple/train/model_file.hpp"
#include "supple/train/train.hpp"
