"""Holds the library to interface.txt, and this folder to SHA256SUMS. With --list it prints the library's public names."""

import hashlib
import pathlib
import re
import sys
import unittest

HERE = pathlib.Path(__file__).resolve().parent
LIBRARY = HERE.parents[1] / "include/supple"


def declared(header):
    """The names at namespace scope outside `detail`. clang-format puts those declarations, and no others, in column 0."""
    spaces, names = [], []
    lines = header.read_text().splitlines()
    for line, following in zip(lines, lines[1:]):
        if opened := re.match(r"namespace ([\w:]+) \{", line):
            spaces.append(opened[1])
        elif line.startswith("}  // namespace"):
            spaces.pop()
        elif spaces and "detail" not in "::".join(spaces) and re.match(r"(?!template|static_assert|namespace)[\w\[]", line):
            bare = re.sub(r"\[\[.*?\]\]|decltype\(\w+\)", "", f"{line} {following}")
            while (shorter := re.sub(r"<[^<>]*>", "", bare)) != bare:
                bare = shorter
            found = re.match(r"(?:class|struct|enum class|using|concept) (\w+)", line) or re.search(r"(\w+) ?[(={]", bare)
            names.append("::".join([*spaces, found[1]]).removeprefix("supple::"))
    return list(dict.fromkeys(names))


def offered(header, seen):
    """Those of a header, and of all that it includes."""
    seen.add(header)
    included = {LIBRARY / name for name in re.findall(r'#include "supple/(.*)"', header.read_text())}
    return set(declared(header)).union(*(offered(other, seen) for other in included if other not in seen))


def listed(name):
    return [line.split() for line in (HERE / name).read_text().splitlines() if line and not line.startswith("#")]


def c_declarations():
    """Each function of supple.h by the types of its parameters, and each constant with its value."""
    text = " ".join(re.sub(r"/\*.*?\*/", "", (LIBRARY / "supple.h").read_text(), flags=re.S).split())
    functions = re.findall(r"SUPPLE_API ((?:const )?\w+\*? supple_\w+\(.*?\));", text)
    return [re.sub(r" \w+(?=[,)])", "", function) for function in functions] + re.findall(r"SUPPLE_\w+ = -?\d+", text)


class Promises(unittest.TestCase):
    def test_the_c_interface_is_as_listed(self):
        self.assertEqual(set(c_declarations()), {" ".join(words) for words in listed("c_interface.txt")})

    def test_each_listed_header_still_offers_its_names(self):
        for header, *names in listed("interface.txt"):
            self.assertEqual(set(names) - offered(LIBRARY / header, set()), set(), header)

    def test_each_public_name_is_listed(self):
        public = {name for _, *names in listed("interface.txt") for name in names}
        self.assertIn("Simulator", public)
        for header in LIBRARY.rglob("*.hpp"):
            self.assertEqual(set(declared(header)) - public, set(), f"{header}: list these, or move them into detail")

    def test_no_frozen_file_has_changed(self):
        sums = {name: digest for digest, name in listed("SHA256SUMS")}
        files = [*HERE.glob("*.[ch]pp"), *HERE.glob("*.c"), *(path for path in (HERE / "stored").rglob("*") if path.is_file())]
        self.assertEqual({path.relative_to(HERE).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}, sums)


if sys.argv[1:] == ["--list"]:
    for path in sorted(LIBRARY.rglob("*.hpp")):
        if declared(path):
            print(path.relative_to(LIBRARY), *declared(path))
elif sys.argv[1:] == ["--list-c"]:
    print(*c_declarations(), sep="\n")
else:
    unittest.main()
