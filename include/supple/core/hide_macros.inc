// Each public header begins with this file and ends with restore_macros.inc, so that the macros of <windows.h> and Qt
// reach neither our code nor our dependencies', and the program keeps them. Such pairs nest.

#pragma push_macro("min")
#undef min
#pragma push_macro("max")
#undef max
#pragma push_macro("near")
#undef near
#pragma push_macro("far")
#undef far
#pragma push_macro("small")
#undef small
#pragma push_macro("interface")
#undef interface
#pragma push_macro("signals")
#undef signals
#pragma push_macro("slots")
#undef slots
#pragma push_macro("emit")
#undef emit

// MSVC warns of each GNU pragma and attribute. Ours only tune the speed.
#ifdef _MSC_VER
#pragma warning(push)
#pragma warning(disable : 4068 5030)
#endif
