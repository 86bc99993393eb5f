"""Checks that each C++ file includes the standard headers that it uses, itself or through the project's headers.

A standard library includes some of its headers in others, and which ones changes between its versions.
"""
import functools
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]

NAMES = {
    "algorithm": r"(ranges::)?(all_of|any_of|none_of|for_each|count(_if)?|find(_if|_if_not|_first_of)?|adjacent_find"
                 r"|copy(_n|_if)?|fill(_n)?|transform|replace(_if)?|remove_if|reverse|rotate|shuffle|unique|equal"
                 r"|(stable_|partial_)?sort|is_sorted|nth_element|(lower|upper)_bound|binary_search|partition_point"
                 r"|(min|max|minmax)_element|minmax|clamp|min|max|(push|pop|make)_heap)",
    "array": "array",
    "atomic": "atomic(_ref|_thread_fence)?",
    "bit": "popcount|countr_zero|bit_(cast|width|ceil)|endian",
    "cmath": "sqrt|exp|log|log2|log10|pow|floor|ceil|isfinite|isnan|isinf|lgamma|ldexp",
    "cstdint": r"u?int(8|16|32|64|ptr)_t",
    "cstring": "memcpy|memset|strerror|strlen",
    "functional": "function|not_fn",
    "limits": "numeric_limits",
    "map": "map",
    "memory": "(unique|shared|weak)_ptr|make_(unique|shared)",
    "numbers": "numbers",
    "numeric": "accumulate|iota|inner_product|partial_sum|gcd|reduce",
    "optional": "optional|nullopt",
    "set": "set",
    "span": "span",
    "tuple": "tuple|tie",
    "utility": "exchange|cmp_(less|greater)(_equal)?",
}


def local_header(name: str, source: pathlib.Path) -> list[pathlib.Path]:
    folders = source.parent, ROOT / "include", ROOT / "src", ROOT / "tests"
    return [folder / name for folder in folders if (folder / name).is_file() and folder / name != source][:1]


@functools.cache
def included(source: pathlib.Path) -> frozenset[str]:
    text = source.read_text(encoding="utf-8")
    through = [included(path) for name in re.findall(r'#include "(.*)"', text) for path in local_header(name, source)]
    return frozenset(re.findall(r"#include <(.*)>", text)).union(*through)


def missing_headers(source: pathlib.Path) -> list[str]:
    text = source.read_text(encoding="utf-8")
    return [header for header, names in NAMES.items()
            if re.search(rf"std::({names})\b", text) and header not in included(source)]


def main() -> int:
    sources = [path for folder in ("include", "src", "examples", "tests", "benchmarks")
               for path in sorted((ROOT / folder).rglob("*.[ch]pp"))]
    faults = [f"{path.relative_to(ROOT)}: include <{header}>" for path in sources for header in missing_headers(path)]
    print("\n".join(faults or [f"includes: {len(sources)} files are complete"]))
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
