import json
import re
import unittest

from scripts.checks.locations import BUILD
from tests.driver.process.programs import DRIVER, run

# AVX and AVX-512 mnemonics start with v or k. The others are the rest of x86-64-v3.
ABOVE_V2 = re.compile(r":\t(v\w+|k\w+|andn|bextr|bls\w+|bzhi|lzcnt|movbe|mulx|pdep|pext|rorx|s[ah][lr]x)\b")
# How tuff::<folder>::v3 and v4 end in a mangled name.
LEVEL_NAMESPACE = re.compile(r"2v[34](\d|[a-z]{2})")


def objects_of_level(level):
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    built = (entry["output"] for entry in commands if f"-DTUFF_CPU_LEVEL={level}" in entry["command"])
    return [BUILD / name for name in built if not name.startswith("tests/")]


def weak_functions(objects):
    return set(re.findall(r"^(\S+) W ", run(["nm", "--portability", *objects]).stdout, re.MULTILINE))


def functions_in_driver():
    listing = run(["nm", "--portability", DRIVER]).stdout
    found = re.findall(r"^(\S+) [tTwW] (\w+) (\w+)$", listing, re.MULTILINE)
    return {name: (int(start, 16), int(size, 16)) for name, start, size in found}


def needs_more_than_v2(start, size):
    command = ["objdump", "-d", "--no-show-raw-insn", f"--start-address={start}", f"--stop-address={start + size}"]
    return ABOVE_V2.search(run([*command, DRIVER]).stdout) is not None


class Library(unittest.TestCase):
    def test_only_the_loader_interface_is_exported(self):
        exported = run(["nm", "--dynamic", "--defined-only", "--just-symbols", DRIVER]).stdout.split()
        self.assertIn("vk_icdGetInstanceProcAddr", exported)
        self.assertIn("vk_icdNegotiateLoaderICDInterfaceVersion", exported)
        self.assertEqual([name for name in exported if not name.startswith("vk_icd")], [])

    def test_it_needs_no_llvm_and_none_of_the_development_tools(self):
        dynamic = run(["readelf", "--dynamic", DRIVER]).stdout
        self.assertIn("libc.so", dynamic)
        self.assertNotRegex(dynamic, r"libLLVM|libSPIRV|libglslang|libvulkan\.so|tuff-build")

    def test_shared_inline_functions_come_from_code_that_every_cpu_can_run(self):
        # Every level emits its own copy of an inline function such as std::min, and the linker keeps one for all.
        if not objects_of_level("v2") or not objects_of_level("v3"):
            self.skipTest("this build does not have both x86-64-v2 and v3")
        linked = functions_in_driver()
        shared = weak_functions(objects_of_level("v3") + objects_of_level("v4")) & linked.keys()
        shared = {name for name in shared if not LEVEL_NAMESPACE.search(name)}
        self.assertEqual([name for name in sorted(shared) if needs_more_than_v2(*linked[name])], [])

        kernels = [place for name, place in linked.items() if name.startswith("_ZN4tuff") and "2v3" in name]
        self.assertTrue(needs_more_than_v2(*max(kernels, key=lambda place: place[1])), "the scan must know AVX")
