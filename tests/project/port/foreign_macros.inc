// What a program has defined once it includes <windows.h> and Qt, on every system. MinGW's header has only a part.

#ifdef _WIN32
#include <windows.h>
#endif

// libstdc++ cannot be read under min and max, so the standard headers that the programs themselves name come first.
#include <exception>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>
#include <sstream>
#include <string>

#ifndef min
#define min(a, b) (((a) < (b)) ? (a) : (b))
#define max(a, b) (((a) > (b)) ? (a) : (b))
#endif
#ifndef near
#define near
#define far
#endif
#ifndef small
#define small char
#endif
#define signals public
#define slots
#define emit
